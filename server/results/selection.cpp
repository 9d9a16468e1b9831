#include "server/results/selection.hpp"

#include <algorithm>
#include <map>

#include "common/lists.hpp"
#include "firn/v1/studies.pb.h"
#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"
#include "model/specimens/specimen.hpp"
#include "server/results/stored.hpp"

namespace firn::server {
namespace {

// A condition may also ask for the `strength`, which is the peak stress of a run that broke.
const std::vector<model::Column>& condition_columns() {
  static const std::vector<model::Column> columns = [] {
    std::vector<model::Column> all = model::all_columns();
    all.emplace_back(model::find_column("peak_stress")).name = "strength";
    return all;
  }();
  return columns;
}

}  // namespace

Selection::Selection(storage::Database& database, const std::vector<std::string>& studies,
                     const std::vector<std::string>& where)
    : database_(database) {
  if (studies.empty()) throw std::invalid_argument("name a study; 'firn status' lists them");
  for (auto name = studies.begin(); name != studies.end(); ++name) {
    if (std::find(studies.begin(), name, *name) == name) studies_.push_back(require_study(database, *name));
  }
  for (const std::string& text : where) conditions_.emplace_back(text, condition_columns());
}

std::vector<std::string> Selection::axes() const {
  std::vector<std::string> axes;
  const auto add = [&](const std::string& name) {
    if (std::find(axes.begin(), axes.end(), name) == axes.end()) axes.push_back(name);
  };
  std::vector<Record> first_points;
  for (const storage::Study& study : studies_) {
    std::for_each(study.axes.begin(), study.axes.end(), add);
    first_points.push_back(point_of(database_, study.id, 1));
  }
  for (const storage::Study& study : studies_) {
    v1::Study definition = definition_of(database_, study.id);
    for (const v1::Case& one : definition.cases()) definition.mutable_parameters()->MergeFrom(one.settings());
    for (const v1::Setting& setting : definition.parameters()) {
      const auto differs = [&](const Record& point) {
        return point[setting.name()] != first_points[0][setting.name()];
      };
      if (std::any_of(first_points.begin(), first_points.end(), differs)) add(setting.name());
    }
  }
  return axes;
}

bool Selection::has_tail() const {
  return std::ranges::any_of(studies_, [&](const storage::Study& study) {
    return definition_of(database_, study.id).aim().has_tail();
  });
}

std::vector<std::string> Selection::main_results() const {
  std::map<std::string, std::vector<std::string>> by_test;
  for (const storage::Study& study : studies_) {
    const Record first = point_of(database_, study.id, 1);
    const auto all_values = [&](const std::string& parameter) {
      std::set<std::string> texts{first.text(parameter)};
      if (std::ranges::count(study.axes, parameter) > 0)
        texts.merge(texts_of_parameter(database_, study.id, parameter));
      return texts;
    };
    std::set<std::string> loadings = all_values("loading");
    const bool elastic = loadings.erase("elastic") > 0;
    for (const std::string& test : all_values("test")) {
      const model::Presentation shown = model::specimen_named(test).presentation(first);
      std::vector<std::string>& results = by_test[test];
      if (!loadings.empty()) std::ranges::copy(shown.results, std::back_inserter(results));
      if (elastic) results.insert(results.end(), {"first_damage_stress", "modulus", "stress_concentration"});
      if (elastic && shown.is_bar) results.emplace_back("apparent_poissons_ratio");
    }
  }
  std::vector<std::string> names;
  for (const auto& [test, results] : by_test) {
    for (const std::string& name : results) add_once(names, name);
  }
  return names;
}

void Selection::for_each(const std::vector<std::string>& names,
                         const std::function<void(const std::vector<Value>&)>& visit) const {
  const std::vector<model::Column>& columns = model::all_columns();
  const std::size_t first_parameter = model::key_columns().size();
  const std::size_t first_result = first_parameter + model::parameter_columns().size();
  std::vector<std::size_t> wanted;
  wanted.reserve(names.size());
  for (const std::string& name : names) wanted.push_back(column_index(columns, name));
  std::set<std::size_t> needed(wanted.begin(), wanted.end());
  for (const model::Condition& condition : conditions_) {
    for (const std::string& name : condition.names()) needed.insert(column_index(condition_columns(), name));
  }
  const std::size_t strength = columns.size(), outcome = column_index(columns, "outcome"),
                    peak = column_index(columns, "peak_stress");
  if (needed.erase(strength) > 0) needed.insert({outcome, peak});
  needed.insert(first_result);
  const std::vector<std::size_t> results(needed.lower_bound(first_result), needed.end());
  std::vector<std::string> result_names;
  result_names.reserve(results.size());
  for (const std::size_t index : results) result_names.push_back(columns[index].name);

  std::vector<Value> row(condition_columns().size());
  std::vector<Value> values(wanted.size());
  const model::Condition::Row cell = [&](std::size_t index) -> const Value& { return row[index]; };
  for (const storage::Study& study : studies_) {
    // The database may have paused since the columns were chosen.
    const std::optional<storage::Study> now = find_study(database_, study.name);
    if (!now || now->id != study.id || now->axes != study.axes) storage::fail_as_changed();
    std::int64_t loaded = 0;
    for_each_run(database_, study.id, result_names, [&](storage::RunRow& run) {
      if (std::exchange(loaded, run.point) != run.point) {
        const Record point = point_of(database_, study.id, run.point);
        for (std::size_t i = first_parameter; i < first_result; ++i) row[i] = point[columns[i].name];
      }
      const Value keys[] = {study.name, static_cast<double>(run.run), static_cast<double>(run.point),
                            static_cast<double>(run.realization), run.state};
      std::copy(std::begin(keys), std::end(keys), row.begin());
      for (std::size_t i = 0; i < results.size(); ++i) {
        Value& value = row[results[i]] = std::move(run.values.at(i));
        value = as_declared(columns[results[i]], std::move(value));
      }
      row[strength] = model::broke(row[outcome]) ? row[peak] : Value();
      if (!std::all_of(conditions_.begin(), conditions_.end(),
                       [&](const auto& test) { return test.holds(cell); }))
        return;
      for (std::size_t i = 0; i < wanted.size(); ++i) values[i] = row[wanted[i]];
      visit(values);
    });
  }
}

}  // namespace firn::server
