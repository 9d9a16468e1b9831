#pragma once

#include <cstdint>

#include "common/value.hpp"
#include "model/parameters/draft.hpp"

// From the values that a study gives for one point to its runs. Bad input throws std::invalid_argument.
namespace firn::model {

/// Refuses given values that contradict each other.
void refuse_conflicts(Settings point);

/// Fills in every default and derived value. `files` gives a file by its path. A point that the study's
/// `edition` could have had takes the values that later parameters had then.
Record resolve_point(const Given& given, const MapSource& files, int edition);

/// Refuses a resolved point whose parts do not fit together.
void check_point(const Given& given, Settings point);

/// The values that matter at this point and have any of the `Parameter::Use` bits in `use`. Those that runs
/// had before their parameter existed are left out, so that these runs keep their identity.
Record values_for(const Record& point, unsigned use);

/// Mixes a study's seed, a digest of what makes the point's fields its own, and a realization's number.
/// Stored runs are found by their seeds, so this must never change. Never zero, and exact as a double.
std::int64_t field_seed(std::int64_t study_seed, std::string_view point_digest, std::int64_t realization);

}  // namespace firn::model
