#include "model/runs/editions.hpp"

#include <algorithm>

#include "model/runs/catalogue.hpp"
#include "model/runs/lineage.hpp"

namespace firn::model {

int latest_edition() {
  static const int latest = std::ranges::max(all_columns(), {}, &Column::edition).edition;
  return latest;
}

int edition_needed(const Record& values) {
  int edition = values.has(lineage) ? edition_of_lineage : 0;
  for (const Parameter& parameter : parameters()) {
    if (parameter.added.edition <= edition) continue;
    const Value& value = values[parameter.column.name];
    if (!is_missing(value) && value != parameter.added.earlier_at(values)) edition = parameter.added.edition;
  }
  return edition;
}

Record with_earlier_values(Record stored) {
  for (const Parameter& parameter : parameters()) {
    if (!is_missing(parameter.added.earlier) && !stored.has(parameter.column.name))
      stored.set(parameter.column.name, parameter.added.earlier_at(stored));
  }
  return stored;
}

}  // namespace firn::model
