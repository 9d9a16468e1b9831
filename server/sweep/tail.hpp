#pragma once

#include <optional>

#include "firn/v1/studies.pb.h"
#include "model/parameters/settings.hpp"
#include "server/inference/subset.hpp"
#include "storage/studies.hpp"

// Studies whose points get the runs of a subset simulation. Bad input throws std::invalid_argument.
namespace firn::sweep {

/// Nothing for any other study.
std::optional<inference::TailAim> tail_of(const v1::Study& study);

/// Refuses a point that has no strength, or disorder that a chain cannot change a little.
void check_suits_tail(model::Settings point);

/// Adds the simulation's runs after the first `had`.
void add_runs(const inference::SubsetSimulation& simulation, std::size_t had,
              std::vector<std::int64_t>& seeds, storage::Descents& descents);

}  // namespace firn::sweep
