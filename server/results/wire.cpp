#include "server/results/wire.hpp"

#include <algorithm>
#include <cmath>

#include "common/rpc/wire.hpp"
#include "model/runs/results.hpp"

namespace firn::server {

v1::Array to_wire(const storage::Array& array) {
  v1::Array wire;
  wire.mutable_shape()->Add(array.shape.begin(), array.shape.end());
  wire.mutable_values()->Add(array.values.begin(), array.values.end());
  return wire;
}

v1::RunSpec to_wire(const storage::RunSpec& spec) {
  v1::RunSpec wire;
  rpc::to_wire(spec.settings, wire.mutable_settings());
  wire.set_seed(spec.seed);
  wire.set_solver_version(spec.solver_version);
  return wire;
}

v1::RunResult to_wire(const storage::RunResult& result) {
  v1::RunResult wire;
  rpc::to_wire(result.summary, wire.mutable_summary());
  *wire.mutable_curve() = rpc::to_wire(result.curve);
  rpc::to_wire(result.events, wire.mutable_events());
  return wire;
}

storage::RunResult from_wire(const v1::RunResult& result) {
  return {rpc::from_wire(result.summary()), rpc::from_wire(result.curve()), rpc::joined(result.peak_damage()),
          rpc::joined(result.final_damage()), rpc::from_wire(result.events())};
}

// SQLite would store NaN as NULL, and the run would pass for a good one.
std::string flaw_in(const storage::RunResult& result, bool is_impact) {
  const auto finite = [](double number) { return std::isfinite(number); };
  for (const auto& [name, value] : result.summary) {
    if (std::holds_alternative<double>(value) && !finite(std::get<double>(value)))
      return name + " is not finite";
  }
  const bool has_no_peak = is_impact || model::is_elastic(result.summary["outcome"]) ||
                           model::is_disconnected(result.summary["outcome"]) ||
                           result.summary.is("stop_reason", "constant_load") || result.curve.contains("time");
  if (!std::holds_alternative<double>(result.summary["peak_stress"]) && !has_no_peak)
    return "there is no peak_stress";
  for (const auto& [name, values] : result.curve) {
    if (!result.curve.contains("strain") || !result.curve.contains("stress") ||
        values.size() != result.curve.at("stress").size() || !std::ranges::all_of(values, finite))
      return "the curve is not finite";
  }
  for (const auto& [name, values] : result.events) {
    const bool is_known = std::ranges::count(model::event_columns(), name, &model::Column::name) > 0;
    const auto fits = [&, count = values.size()](const char* other) {
      return result.events.contains(other) && result.events.at(other).size() == count;
    };
    if (!is_known ||
        !std::ranges::all_of(std::array{"bonds", "energy", "before_peak", "strain", "stress", "x", "y"},
                             fits) ||
        values.size() > model::most_events || !std::ranges::all_of(values, finite))
      return "the events are no proper table";
  }
  if (const auto bonds = result.events.find("bonds");
      bonds != result.events.end() &&
      (std::ranges::any_of(bonds->second, [](double count) { return count < 1; }) ||
       result.summary.number_or("events", 0) < static_cast<double>(bonds->second.size())))
    return "the events do not add up";
  return "";
}

const char* kind_name(model::Column::Kind kind) {
  using enum model::Column::Kind;
  return kind == number ? "number" : kind == integer ? "integer" : kind == flag ? "flag" : "text";
}

v1::Column& add_column(v1::Table& table, const model::Column& column) {
  v1::Column& added = add_column(table, column.name, column.dimension);
  added.set_kind(kind_name(column.kind));
  return added;
}

v1::Column& add_column(v1::Table& table, const std::string& name, const model::Dimension& dimension) {
  const model::UnitNames units = names_of(dimension);
  v1::Column& column = *table.add_columns();
  column.set_name(name);
  column.set_kind("number");
  column.set_si_unit(units.si);
  column.set_handy_unit(units.handy);
  column.set_handy_scale(units.handy_scale);
  return column;
}

}  // namespace firn::server
