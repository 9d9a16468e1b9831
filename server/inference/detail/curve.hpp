#pragma once

#include <span>
#include <vector>

#include "server/inference/detail/resampler.hpp"
#include "server/inference/detail/unknowns.hpp"

namespace firn::inference::detail {

/// One block of a curve's model as a problem of least squares, with its rows collapsed to design points.
class Curve {
 public:
  /// The fitted response at each point, which is y or ln y, and its derivatives by the point's slots.
  struct Responses {
    std::vector<double> values, gradients;
    std::size_t slots = 0;

    Values gradient(std::size_t point) const { return Values(gradients).subspan(point * slots, slots); }
  };

  Curve(Unknowns unknowns, Errors errors, const Dataset& data, const Columns& columns, const Block& block);

  const Unknowns& unknowns() const { return unknowns_; }
  const std::vector<double>& means() const { return means_; }
  const std::vector<Observation>& observations() const { return observations_; }
  double scatter_within_points() const { return within_; }

  std::vector<double> start(std::size_t number) const { return unknowns_.start(number, errors_); }
  /// The best of several starts. Its sum of squares leaves out the scatter within points.
  Minimum fit() const;
  /// A fit to other means, from near their optimum.
  Minimum refit(std::span<const double> means, const std::vector<double>& start) const;

  Responses responses(std::span<const double> x) const;
  /// The inverse of J'J over all rows.
  Inverse inverse_normal(std::span<const double> x) const;
  /// How many combinations of the unknowns the design can tell apart, whatever was measured.
  std::size_t rank() const { return inverse_normal(start(0)).rank; }

 private:
  Minimum solve(std::span<const double> means, const std::vector<double>& start, double tolerance) const;

  Unknowns unknowns_;
  Errors errors_;
  std::vector<double> means_;
  std::vector<Observation> observations_;
  double within_ = 0;
};

}  // namespace firn::inference::detail
