#pragma once

#include "client/api.hpp"
#include "formats/vtk.hpp"

// Runs that are computed again on this machine, outside the queue.
namespace firn::client {

/// The task for a stored run's spec, with the maps and samples that it names. Those that an `earlier` task
/// has are not fetched again.
v1::Task task_for(Api& api, const v1::RunSpec& spec, v1::Task earlier = {});

/// All but the factors that a frame has, such as stresses and phases, in the order of model::node_arrays.
/// They point into it.
std::vector<formats::PointArray> value_arrays(const v1::Frame& frame);

/// Where a run's nodes are, in metres.
formats::ImageGrid grid_of(const v1::RunSpec& spec);

}  // namespace firn::client
