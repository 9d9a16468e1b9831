#pragma once

#include <functional>
#include <optional>

#include "firn/v1/studies.pb.h"
#include "server/inference/aim.hpp"
#include "storage/studies.hpp"

// Studies whose points get realizations until their means are precise enough.
namespace firn::sweep {

/// Nothing for a study with a fixed number. Throws std::invalid_argument.
std::optional<inference::Aim> aim_of(const v1::Study& study);

/// The seeds of the realizations after the first `had`, up to `wanted`. `key` makes a point's fields its own.
std::vector<std::int64_t> seeds_of(const v1::Study& study, const std::string& key, std::int64_t had,
                                   std::int64_t wanted);

/// What the rule sees of a finished run: NaN unless it has a strength.
double strength_of(const Value& outcome, const Value& peak_stress);

/// Gives that, or nothing for a run that has not finished.
using Strengths = std::function<std::optional<double>(const storage::NewPoint&, std::int64_t seed)>;

/// What a study's points may yet add.
struct Reserve {
  std::int64_t runs = 0;
  double work = 0;
};

/// Gives each point the realizations that its finished runs have called for.
Reserve follow_aim(const v1::Study& definition, const Strengths& strengths, storage::NewStudy& study);

}  // namespace firn::sweep
