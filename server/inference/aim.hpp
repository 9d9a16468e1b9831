#pragma once

#include <cstdint>
#include <span>

// The rule by which a point gets realizations until its mean strength is known well enough. Strengths come in
// the order of their realizations, with NaN for a run that has none.
namespace firn::inference {

struct Aim {
  static constexpr std::int64_t usual_least = 16, fewest = 3;

  double precision = 0;
  std::int64_t least = usual_least, most = 0;  ///< Realizations.
};

/// Half the width of the mean's 95 % interval, as a share of the mean; NaN for fewer than two strengths. The
/// deviation is taken one standard error too high, because a point tends to stop when it happens to be low.
double precision_of(std::span<const double> strengths);

/// How many realizations a point should have, given its first ones. It grows in stages, and looks at nothing
/// but whole stages, so the answer does not depend on the order in which runs finish. If it is no more than
/// are given, it is final.
std::int64_t realizations_wanted(const Aim& aim, std::span<const double> strengths);

}  // namespace firn::inference
