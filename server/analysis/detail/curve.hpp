#pragma once

#include <span>
#include <vector>

#include "server/analysis/detail/algebra.hpp"
#include "server/analysis/detail/design.hpp"
#include "server/analysis/detail/resampler.hpp"

namespace firn::analysis::detail {

/// The columns of a size-effect fit, by row.
struct CurveData {
  std::vector<double> x;
  std::vector<double> response;    ///< y, or ln y for relative errors.
  std::vector<std::size_t> point;  ///< Equal for rows that the model cannot tell apart.
};

/// One block of an Irwin or Duxbury model, with its rows collapsed to design points.
///
/// Both laws read y = A w / (d + z)^q, with q = 1/2 or 1. z is x or ln x, counted from its least
/// value in the group of the offset d, and w holds the constants. The unknowns are ln A, then ln d:
/// any real values keep clear of the pole, and strength that does not fall is the limit d -> infinity.
class Curve {
 public:
  struct Point {
    std::size_t amplitude = 0;  ///< Places among the unknowns.
    std::size_t offset = 0;
    double w = 0;
    double z = 0;
    double count = 0;
  };

  /// The fitted response at a point, and its derivatives by the point's two unknowns.
  struct Response {
    double value = 0;
    double by_amplitude = 0;
    double by_offset = 0;
  };

  Curve(Law law, Errors errors, const Dataset& data, const CurveData& columns, const Design& design,
        const Block& block);

  Law law() const { return law_; }
  std::size_t unknowns() const { return origin_.size(); }
  bool is_amplitude(std::size_t unknown) const { return unknown < amplitudes_; }
  const std::vector<Point>& points() const { return points_; }
  const std::vector<double>& means() const { return means_; }
  const std::vector<Observation>& observations() const { return observations_; }
  double scatter_within_points() const { return within_; }

  /// The best of several starts. Its sum of squares leaves out the scatter within points.
  Minimum fit() const;
  /// A fit to other means, from near their optimum.
  Minimum refit(std::span<const double> means, const std::vector<double>& start) const;

  std::vector<Response> responses(std::span<const double> x) const;
  /// The inverse of J'J over all rows.
  Inverse inverse_normal(std::span<const double> x) const;
  /// How many combinations of the unknowns the design can tell apart, whatever was measured.
  std::size_t rank() const { return inverse_normal(start(1)).rank; }

  /// The largest share by which the fitted strength falls across the data of any one offset.
  double largest_fall(std::span<const double> x) const;
  /// Whether an offset's value `x` is so large that its curve cannot be told from a constant.
  bool is_flat(std::size_t offset, double x) const;
  /// Whether every offset that shares a point with `amplitude` is marked.
  bool all_offsets(std::size_t amplitude, const std::vector<bool>& marked) const;

  /// The law's coefficient for an unknown of value `x`, and its logarithm.
  double coefficient(std::size_t unknown, double x) const;
  double log_coefficient(std::size_t unknown, double x) const;

 private:
  std::vector<double> start(double offset_in_spans) const;
  Minimum solve(std::span<const double> means, const std::vector<double>& start, double tolerance) const;
  double reach(std::size_t offset) const;

  Law law_;
  Errors errors_;
  std::size_t amplitudes_;
  std::vector<double> origin_;  // By unknown, as is span_; both matter only for offsets.
  std::vector<double> span_;
  std::vector<Point> points_;
  std::vector<double> means_;
  std::vector<Observation> observations_;
  double within_ = 0;
};

}  // namespace firn::analysis::detail
