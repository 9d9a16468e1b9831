#include "server/figures/report_facts.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/parameters/custom_specimen.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"
#include "model/runs/scalars_only.hpp"
#include "server/archive/archive.hpp"
#include "server/figures/charts.hpp"
#include "server/queue/growth.hpp"
#include "server/results/stored.hpp"
#include "server/results/tables.hpp"

namespace firn::figures {
namespace {

constexpr int most_rows = 200;

std::string values_text(const model::Column& column, const std::set<Value>& values) {
  if (values.size() > 12 && column.numeric()) {
    return fmt::format("{} values from {} to {}", values.size(), value_text(column, *values.begin()),
                       value_text(column, *values.rbegin()));
  }
  std::vector<std::string> texts;
  for (const Value& value : values) {
    if (texts.size() < 12) texts.push_back(value_text(column, value));
  }
  return fmt::format("{}{}", fmt::join(texts, ", "), values.size() > texts.size() ? " and more" : "");
}

v1::Table parameter_table(storage::Database& database, const Facts& facts) {
  std::set<std::string> given;
  for (const v1::Setting& setting : facts.definition.parameters()) given.insert(setting.name());
  for (const v1::Case& one : facts.definition.cases()) {
    for (const v1::Setting& setting : one.settings()) given.insert(setting.name());
  }
  std::map<std::string, std::set<Value>> values;
  for (std::int64_t number = 1;; ++number) {
    const Record point = server::point_of(database, facts.study.id, number);
    if (point == Record()) break;
    for (const model::Parameter& parameter : model::parameters()) {
      const std::string& name = parameter.column.name;
      // The study file below says the same in a form that people can read.
      if (name == "specimen" || name == "specimen_values" || name == "phases" || name == "phase_values")
        continue;
      if (point.has(name) && parameter.matters_at(point)) values[name].insert(point[name]);
    }
  }
  v1::Table table;
  rpc::add_columns(table, {"parameter", "values", "from"});
  for (const std::string source : {"axis", "study file", "default or derived"}) {
    for (const model::Column& column : model::parameter_columns()) {
      const bool axis = std::ranges::count(facts.study.axes, column.name) > 0;
      if (values.contains(column.name) && source == (axis                          ? "axis"
                                                     : given.contains(column.name) ? "study file"
                                                                                   : "default or derived"))
        rpc::add_row(table, {column.name, values_text(column, values[column.name]), source});
    }
  }
  return table;
}

void add_provenance(storage::Database& database, const server::Selection& selection, Facts& facts) {
  std::set<std::string> versions, targets, devices, finished;
  std::map<Value, std::int64_t> by_point;
  std::set<Value> runs;
  double seconds = 0;
  selection.for_each(
      {"state", "run", "point", "outcome", "opening_at_peak", "solver_version", "simd_target", "wall_time",
       "threads", "finished_at", "peak_stress", "peak_load", "device", "test", "events", model::scalars_only},
      [&](const std::vector<Value>& row) {
        if (row[0] != Value("done")) return;
        if (model::broke(row[3])) {
          ++facts.broken;
          if (!is_missing(row[10]))
            facts.most_realizations = std::max(facts.most_realizations, ++by_point[row[2]]);
        }
        facts.elastic += model::is_elastic(row[3]) ? 1 : 0;
        facts.has_load = facts.has_load || !is_missing(row[11]);
        facts.has_opening = facts.has_opening || !is_missing(row[4]);
        facts.is_triaxial = facts.is_triaxial || row[13] == Value("triaxial");
        if (const auto* events = std::get_if<double>(&row[14]); events != nullptr && is_missing(row[15]))
          facts.most_events = std::max(facts.most_events, *events);
        versions.insert(to_text(row[5]));
        const bool on_device = !is_missing(row[12]);
        (on_device ? devices : targets).insert(to_text(row[on_device ? 12 : 6]));
        finished.insert(to_text(row[9]).substr(0, 10));
        const auto *time = std::get_if<double>(&row[7]), *threads = std::get_if<double>(&row[8]);
        if (runs.insert(row[1]).second && !on_device && time != nullptr && threads != nullptr)
          seconds += *time * *threads;
      });
  v1::Table& table = facts.provenance;
  const v1::Study& study = facts.definition;
  rpc::add_columns(table, {"item", "value"});
  rpc::add_row(table, {"report written by", "Firn " FIRN_VERSION});
  rpc::add_row(table, {"seed", std::to_string(study.has_seed() ? study.seed() : 1)});
  rpc::add_row(table, {"pairing", study.pairing().empty() ? "independent" : study.pairing()});
  for (const auto& [path, digest] : archive::files_of(database, facts.study))
    rpc::add_row(table, {"digest of " + path, digest});
  if (runs.empty()) return;
  rpc::add_row(table, {"solver version", fmt::format("{}", fmt::join(versions, ", "))});
  if (!devices.empty()) rpc::add_row(table, {"devices", fmt::format("{}", fmt::join(devices, ", "))});
  if (!targets.empty())
    rpc::add_row(table, {"instruction sets", fmt::format("{}", fmt::join(targets, ", "))});
  rpc::add_row(table, {"computed (UTC)",
                       *finished.begin() + (finished.size() > 1 ? " to " + *finished.rbegin() : "")});
  if (!targets.empty())
    rpc::add_row(table, {devices.empty() ? "core time" : "core time of the runs without a device",
                         duration_text(seconds)});
}

}  // namespace

void cut_short(v1::Table& table, const std::string& command) {
  if (table.rows_size() <= most_rows) return;
  table.mutable_rows()->DeleteSubrange(most_rows, table.rows_size() - most_rows);
  table.add_notes(fmt::format("only the first {} rows are shown; '{}' prints them all", most_rows, command));
}

Facts gather_facts(storage::Database& database, const std::string& study) {
  const server::Selection selection(database, {study}, {});
  Facts facts{selection.studies()[0]};
  facts.definition = server::definition_of(database, facts.study.id);
  facts.parameters = parameter_table(database, facts);
  server::send_summary(selection, [&](const v1::Table& page) {
    if (facts.summary.rows_size() <= most_rows) facts.summary.MergeFrom(page);
    facts.warnings.insert(facts.warnings.end(), page.notes().begin(), page.notes().end());
  });
  facts.summary.clear_notes();
  facts.summary.add_notes(
      "means ± sample deviations; the peaks are over broken runs only, and the count over broken and elastic "
      "ones");
  cut_short(facts.summary, "firn results --summary");
  for (const std::string& reason : failure_reasons(database, facts.study.id))
    facts.warnings.push_back(reason);
  v1::StudyStatus status;
  server::add_precision(database, facts.study, 0, status);
  facts.warnings.insert(facts.warnings.end(), status.notes().begin(), status.notes().end());
  if (status.has_precision()) {
    facts.summary.add_notes(fmt::format("the aim was {}, and every mean strength is known to {} or better",
                                        precision_text(status.aim()), precision_text(status.precision())));
  }
  add_provenance(database, selection, facts);
  if (const Record point = server::point_of(database, facts.study.id, 1); point.has("specimen_values")) {
    facts.is_impact = point.has("duration");
    facts.gauges = model::custom_specimen_from(point["specimen"])->gauges.size();
  }
  facts.main_results = selection.main_results();
  server::Selection(database, {study}, {notched_condition()})
      .for_each({"outcome"}, [&](const std::vector<Value>& row) {
        facts.broken_with_notch += model::broke(row[0]) ? 1 : 0;
      });
  return facts;
}

}  // namespace firn::figures
