#pragma once

#include "model/parameters/disorder.hpp"
#include "model/solver/material/sample.hpp"

namespace firn::model {

/// The one declaration of an array over a run's nodes. `firn field`, exports, replays, Python and the page
/// follow.
struct NodeArray {
  Column column;
  PropertyIndex property;  // whose factors it holds
  std::function<std::vector<float>(const Sample& sample)> take;
};

const std::vector<NodeArray>& node_arrays();

}  // namespace firn::model
