#pragma once

#include "model/parameters/columns.hpp"
#include "model/parameters/disorder.hpp"
#include "model/solver/observe/stress.hpp"

namespace firn::model {

/// The one declaration of an array over a run's nodes. `firn field`, `firn plot stress`, exports, replays,
/// Python and the page follow. It is taken either from the material, or from a loaded state.
struct NodeArray {
  Column column;
  std::optional<PropertyIndex> property;                                // whose factors it holds
  std::function<std::vector<float>(const Sample& sample)> of_material;  // empty if the sample lacks it
  std::function<std::vector<float>(const StressField& field)> of_state;
  int least_dimensions = 2;
};

/// Why a sample lacks an array of its material.
inline std::string lack_of(const NodeArray& array) {
  return array.column.name == "grain"
             ? "the sample has no grains; give the study a microstructure"
             : "the sample has no phases; give the study [[phases]], a phase_map or a microstructure";
}

const std::vector<NodeArray>& node_arrays();
std::vector<std::string> node_array_names(bool only_of_state = false);
/// Throws std::invalid_argument, which lists the names, unless a sample of so many dimensions has it.
const NodeArray& node_array(const std::string& name, int dimensions);

}  // namespace firn::model
