#include "model/parameters/columns.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "common/spelling.hpp"
#include "model/parameters/parameters.hpp"

namespace firn::sweep {

using enum Column::Kind;
namespace d = dimension;

std::span<const Column> key_columns() {
  static const Column columns[] = {
      {"study", text, d::none, "The study's name."},
      {"run", integer, d::none, "The run's number in the store. Studies that ask for the same run share it."},
      {"point", integer, d::none, "The number of its combination of parameters within the study."},
      {"realization", integer, d::none, "From 1. A point with nothing random has only the first."},
      {"state",
       text,
       d::none,
       "Where the run stands.",
       {"queued", "running", "done", "failed", "cancelled"}}};
  return columns;
}

std::span<const Column> result_columns() {
  static const Column columns[] = {
      {"outcome",
       text,
       d::none,
       "Broken once damage has begun and the stress has fallen under half its peak. Only then is the peak a "
       "strength.",
       {"broken", "unbroken"}},
      {"stop_reason",
       text,
       d::none,
       "Why the test ended.",
       {"failure", "stop_displacement", "max_strain", "max_steps"}},
      {"peak_stress", number, d::stress, "The largest stress of any step, over the gross section."},
      {"peak_strain", number, d::none, "The strain at that step."},
      {"modulus", number, d::stress, "The slope of stress against strain before the first broken bond."},
      {"first_damage_stress", number, d::stress, "The stress when the first bond broke."},
      {"work_to_failure", number, d::energy_per_area,
       "The grips' work until the sample was broken, over its gross section."},
      {"bonds", integer, d::none, "Bonded pairs at the start."},
      {"steps", integer, d::none, "Evaluations of all the forces."},
      {"time_step", number, d::time, "In dynamic loading."},
      {"broken_bonds_at_peak", integer, d::none, "Pairs broken at the peak."},
      {"mean_damage_at_peak", number, d::none, "The mean of the nodes' damage at the peak, pores aside."},
      {"max_damage_at_peak", number, d::none, "The largest damage of a node at the peak."},
      {"broken_bonds", integer, d::none, "Pairs broken at the end."},
      {"mean_damage", number, d::none, "The mean of the nodes' damage at the end, pores aside."},
      {"max_damage", number, d::none, "The largest damage of a node at the end."},
      {"crack_x", number, d::length, "Where the fatal crack's first bond broke, from the left side."},
      {"crack_y", number, d::length, "The same, from the bottom."},
      {"crack_z", number, d::length, "The same, through the thickness."},
      {"crack_through_notch", flag, d::none,
       "Whether the notch, if there is one, was part of the fatal crack."},
      {"warnings", text, d::none, "What undermines this run, separated by semicolons."},
      {"error", text, d::none, "Why the run failed."},
      {"seed", integer, d::none, "Of its random field; 0 if nothing is random."},
      {"solver_version", integer, d::none, "The numerical version of the solver."},
      {"simd_target", text, d::none, "The instruction set that computed it."},
      {"threads", integer, d::none, "The threads that it had."},
      {"wall_time", number, d::time, "How long it took, its field included."},
      {"worker", text, d::none, "The worker's name."},
      {"attempts", integer, d::none, "How often a worker was lost while computing it."},
      {"started_at", text, d::none, "UTC."},
      {"finished_at", text, d::none, "UTC."}};
  return columns;
}

const std::vector<Column>& all_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all(key_columns().begin(), key_columns().end());
    all.insert(all.end(), parameter_columns().begin(), parameter_columns().end());
    all.insert(all.end(), result_columns().begin(), result_columns().end());
    return all;
  }();
  return columns;
}

std::vector<std::string> names_of(std::span<const Column> columns) {
  std::vector<std::string> names;
  for (const Column& column : columns) names.push_back(column.name);
  return names;
}

std::size_t column_index(std::span<const Column> columns, std::string_view name) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].name == name) return i;
  }
  const std::string near = nearest_name(name, names_of(columns));
  throw std::invalid_argument(
      fmt::format("unknown name '{}'; {}", name,
                  near.empty() ? "'firn describe' lists the names" : "did you mean '" + near + "'?"));
}

std::string value_text(const Column& column, const Value& value) {
  const auto* quantity = std::get_if<double>(&value);
  if (is_missing(value)) return "none";
  return quantity != nullptr && column.kind == number ? quantity_text(*quantity, column.dimension)
                                                      : to_text(value);
}

std::string point_label(const std::vector<std::string>& axes, const Record& point) {
  std::string label;
  for (const std::string& axis : axes) {
    if (!point.has(axis)) continue;
    label += fmt::format("{}{} = {}", label.empty() ? "" : ", ", axis,
                         value_text(find_parameter(axis).column, point[axis]));
  }
  return label;
}

}  // namespace firn::sweep
