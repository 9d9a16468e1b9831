#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "firn/v1/studies.pb.h"
#include "server/inference/aim.hpp"
#include "server/inference/censoring.hpp"
#include "storage/aims.hpp"
#include "storage/studies.hpp"

// Studies whose points get realizations until their means are precise enough.
namespace firn::sweep {

/// Nothing for a study with a fixed number or a tail. Throws std::invalid_argument.
std::optional<inference::Aim> aim_of(const v1::Study& study);

/// The seeds of the realizations after the first `had`, up to `wanted`. `key` makes a point's fields its own.
std::vector<std::int64_t> seeds_of(const v1::Study& study, const std::string& key, std::int64_t had,
                                   std::int64_t wanted);

/// What the rules see of a finished run. It is censored unless it has a strength.
inference::Strength strength_of(const Value& outcome, const Value& peak_stress);
/// As an aim takes that.
inline double strength_or_nan(const inference::Strength& one) { return one.censored ? NAN : one.value; }

/// Nothing for a run that has not finished.
using Strengths =
    std::function<std::optional<inference::Strength>(const storage::NewPoint&, std::int64_t seed)>;

/// Gives each point the realizations that its finished runs have called for, also for a tail.
storage::Reserve follow_aim(const v1::Study& definition, const Strengths& strengths,
                            storage::NewStudy& study);

}  // namespace firn::sweep
