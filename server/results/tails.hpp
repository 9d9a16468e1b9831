#pragma once

#include "firn/v1/studies.pb.h"
#include "server/inference/subset.hpp"
#include "storage/aims.hpp"
#include "storage/members.hpp"
#include "storage/studies.hpp"

// The store keeps only the runs of a tail. Its chains follow from their strengths again.
namespace firn::server {

/// Nothing for a run that is not done.
std::optional<inference::Strength> stored_strength(storage::Database& database,
                                                   const storage::Computation& run);

/// `definition` is that of the point's study, which has a tail.
inference::SubsetSimulation simulation_of(storage::Database& database, const v1::Study& definition,
                                          const storage::AimedPoint& point);

/// Adds how far the study's tail has come, and the levels of so many of its points.
void add_levels(storage::Database& database, const storage::Study& study, const v1::Study& definition,
                std::int64_t most_points, v1::StudyStatus& status);

}  // namespace firn::server
