#pragma once

#include <span>
#include <vector>

#include "server/inference/dataset.hpp"
#include "server/inference/detail/random.hpp"

namespace firn::inference::detail {

struct Observation {
  std::size_t point = 0;  ///< Design points are numbered from 0, without gaps.
  double value = 0;
  Cluster cluster;
};

/// Numbers the independent units from 0: a cluster is one, and so is each observation without one.
std::vector<std::size_t> number_units(std::span<const Observation> observations);

/// Stands in for the scatter at a point that has a single unit.
struct LoneError {
  double size = 0;     ///< An estimate of the error of the point's mean.
  double freedom = 0;  ///< Its share of the degrees of freedom, at most 1.
};

struct Spread {
  double standard_error = 0;
  double freedom = 0;  ///< Satterthwaite's.
};

/// The sampling error of design points' means, with no assumption of equal scatter.
///
/// Points that share units form a stratum, so independent rows give one stratum a point. A draw takes
/// n - 1 of a stratum's n units (Rao and Wu's rescaling), because drawing n would understate the
/// variance by (n - 1)/n. A stratum of one unit gets a Gaussian multiple of its lone errors.
class Resampler {
 public:
  /// `lone` has an entry for every point.
  Resampler(std::span<const Observation> observations, std::span<const LoneError> lone);

  /// The points' means in one resample.
  std::vector<double> draw(Random& random) const;

  /// The spread, over all possible draws, of the sum of the means times `weights`.
  Spread spread(std::span<const double> weights) const;

 private:
  struct Shift {
    std::size_t point;
    double size;
  };
  using Unit = std::vector<Shift>;

  std::vector<double> means_;
  std::vector<std::vector<Unit>> strata_;
  double lone_freedom_ = 0;
};

}  // namespace firn::inference::detail
