// What Firn offers, whatever the store holds.
#include "model/runs/catalogue.hpp"
#include "model/runs/node_arrays.hpp"
#include "model/runs/results.hpp"
#include "server/figures/plot.hpp"
#include "server/results/wire.hpp"
#include "server/web/views.hpp"

namespace firn::web {

Reply columns_view(Sources&, const Request&) {
  Json json;
  std::vector<model::Column> columns = model::all_columns();
  columns.insert(columns.end(), model::curve_columns().begin(), model::curve_columns().end());
  for (const model::Column& column : columns) {
    const model::UnitNames units = names_of(column.dimension);
    json[column.name] = {{"unit", units.handy},
                         {"scale", units.handy_scale},
                         {"kind", server::kind_name(column.kind)},
                         {"choices", column.choices},
                         {"help", column.help}};
  }
  for (const model::Column& column : model::result_columns()) json[column.name]["is_result"] = true;
  for (const model::Column& column : model::curve_columns()) json[column.name]["of_curves"] = true;
  return json_reply(json);
}

Reply kinds_view(Sources&, const Request&) {
  Json json = {{"kinds", figures::study_kinds()}};
  for (const model::NodeArray& array : model::node_arrays()) {
    if (array.of_state)
      json["components"].push_back({{"name", array.column.name}, {"dimensions", array.least_dimensions}});
  }
  for (const inference::Law& law : inference::laws()) {
    Json& about = json["laws"][law.name] = {{"is_distribution", static_cast<bool>(law.distribution)}};
    for (const inference::Parameter& parameter : law.parameters)
      about["parameters"].push_back(parameter.name);
  }
  return json_reply(json);
}

}  // namespace firn::web
