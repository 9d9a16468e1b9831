#include <fmt/core.h>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/results.hpp"
#include "server/answers/calibration.hpp"
#include "server/answers/presentation.hpp"

namespace firn::server {
namespace {

using Found = inference::Calibration::Found;

model::UnitNames compliance_units(const CurvesCompared& curves) {
  const auto dimension_of = [](const std::string& name) {
    return model::curve_columns()[column_index(model::curve_columns(), name)].dimension;
  };
  return names_of(dimension_of(curves.readings[0]) * dimension_of(curves.load).pow(-1));
}

Json calibration_json(const Calibrated& calibrated) {
  const inference::Calibration& result = calibrated.result;
  Json json = {{"y", calibrated.y},
               {"confidence", calibrated.confidence},
               {"p_value", result.p_value},
               {"notes", calibrated.notes}};
  for (std::size_t i = 0; i < calibrated.free.size(); ++i) {
    const Found& found = result.parameters[i];
    json["parameters"].push_back(
        {{"name", calibrated.free[i].name},
         {"value", found.value},
         {"interval", to_json(found.interval)},
         {"determined", found.determined},
         {"reason", found.determined ? Json() : Json(found.reason)},
         {"unit", names_of(calibrated.sweep.column(calibrated.free[i].name).dimension).si},
         {"swept", to_json(found.swept)},
         {"at_edge", found.at_edge},
         {"inseparable_from", found.inseparable_from},
         {"correlations", result.correlations[i]},
         {"best", result.best_swept(i)}});
  }
  for (std::size_t i = 0; i < result.trials.size(); ++i) {
    const auto& trial = result.trials[i];
    json["specimens"].push_back(
        {{"group", to_json(calibrated.specimens[i])},
         {"n", trial.count},
         {"measured", {{"mean", trial.measured_mean}, {"scatter", trial.measured_scatter}}},
         {"fitted", {{"mean", trial.fitted_mean}, {"scatter", trial.fitted_scatter}}}});
  }
  if (!calibrated.curves) return json;
  const inference::CurveCalibration& curves = calibrated.curves->result;
  json["compared"] = {{"y", calibrated.curves->load}, {"x", calibrated.curves->readings}};
  if (!std::isnan(curves.compliance_interval.lower))
    json["compliance"] = {{"value", curves.compliance},
                          {"interval", to_json(curves.compliance_interval)},
                          {"unit", compliance_units(*calibrated.curves).si}};
  for (std::size_t i = 0; i < curves.misfits.size(); ++i)
    json["curves"].push_back({{"name", calibrated.curves->names[i]}, {"misfit", curves.misfits[i]}});
  return json;
}

v1::Table curves_table(const CurvesCompared& curves, double confidence) {
  v1::Table table;
  table.set_title(fmt::format("Each curve of {} against {}, and its distance from its own best fit",
                              curves.load, listed(curves.readings)));
  rpc::add_columns(table, {"test", "misfit (% of the peak)"});
  for (std::size_t i = 0; i < curves.names.size(); ++i)
    rpc::add_row(table, {curves.names[i], figure_text(100 * curves.result.misfits[i], {}, 2)});
  if (std::isnan(curves.result.compliance_interval.lower)) return table;
  const model::UnitNames units = compliance_units(curves);
  table.add_notes(fmt::format(
      "the machine's compliance is {} {}, with a {} of {}", figure_text(curves.result.compliance, units, 3),
      units.handy, interval_heading(confidence), interval_text(curves.result.compliance_interval, units)));
  return table;
}

v1::Table comparison_table(const Calibrated& calibrated) {
  const model::UnitNames units = calibrated.sweep.units_of(calibrated.y);
  v1::Table table;
  table.set_title("The measurements, and the sweep at its best fit");
  rpc::add_columns(table, {"specimens", "n", heading("measured mean", units), "fitted",
                           "measured scatter (%)", "fitted (%)"});
  for (std::size_t i = 0; i < calibrated.specimens.size(); ++i) {
    const auto& trial = calibrated.result.trials[i];
    rpc::add_row(
        table,
        {group_text(calibrated.sweep, calibrated.specimens[i]), static_cast<double>(trial.count),
         figure_text(trial.measured_mean, units), figure_text(trial.fitted_mean, units),
         figure_text(100 * trial.measured_scatter, {}, 3), figure_text(100 * trial.fitted_scatter, {}, 3)});
  }
  table.add_notes(
      fmt::format("the means are geometric, and the scatter is the deviation of the logarithm; p = {} for a "
                  "misfit this large",
                  figure_text(calibrated.result.p_value, {}, 2)));
  return table;
}

}  // namespace

v1::Answer present(const Calibrated& calibrated) {
  v1::Answer answer;
  answer.set_json(dump(calibration_json(calibrated)));
  v1::Table &flat = *answer.mutable_flat(), &table = *answer.add_tables();
  rpc::add_columns(flat, {"name", "value", "lower", "upper", "unit", "determined", "reason", "best"});
  table.set_title("The material that gives the measured " + calibrated.y);
  rpc::add_columns(table, {"parameter", "value", interval_heading(calibrated.confidence), "swept", "unit"});
  Footnotes reasons;
  for (std::size_t i = 0; i < calibrated.free.size(); ++i) {
    const std::string& name = calibrated.free[i].name;
    const Found& found = calibrated.result.parameters[i];
    const model::UnitNames units = calibrated.sweep.units_of(name);
    rpc::add_row(flat, {name, figure(found.value), figure(found.interval.lower), figure(found.interval.upper),
                        units.si, found.determined, found.reason, calibrated.result.best_swept(i)});
    const std::string best = figure_text(calibrated.result.best_swept(i), units, 3);
    rpc::add_row(table, {name, found.determined ? best : "(" + best + ")",
                         found.determined ? interval_text(found.interval, units)
                                          : "not determined " + reasons.mark(found.reason),
                         interval_text(found.swept, units), units.handy});
  }
  reasons.add_to(table);
  if (!std::ranges::all_of(calibrated.result.parameters, &Found::determined))
    table.add_notes(
        "a value in brackets is only the best within the sweep, and others may fit as well: do not quote it");
  for (v1::Table* one : {&flat, &table})
    one->mutable_notes()->Add(calibrated.notes.begin(), calibrated.notes.end());
  *answer.add_tables() = calibrated.curves ? curves_table(*calibrated.curves, calibrated.confidence)
                                           : comparison_table(calibrated);
  return answer;
}

}  // namespace firn::server
