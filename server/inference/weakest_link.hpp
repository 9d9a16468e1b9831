#pragma once

#include <functional>
#include <vector>

#include "server/inference/prediction.hpp"

// Weibull's weakest link, P = 1 − exp(−λ V(m) σ^m), fitted to bars whose effective sizes V are known for any
// shape m. docs/parts.md has the method.
namespace firn::inference {

/// The logarithm of an effective size, for a shape.
using LogSize = std::function<double(double shape)>;

struct Bars {
  LogSize log_size;
  std::vector<Strength> strengths;
};

class WeakestLink {
 public:
  /// Throws std::invalid_argument for a bad confidence, or too few bars or too little scatter.
  WeakestLink(std::vector<Bars> kinds, double confidence);

  /// Of maximum likelihood.
  double shape() const { return shape_; }
  Interval shape_interval() const;
  double log_likelihood() const;

  /// The nominal stress of a body. `doubt` is a further error of its logarithm.
  Quantile strength(const LogSize& log_size, Statistic statistic, double doubt = 0) const;

  /// What a kind says by itself: its shape, and the strength at which 63 % break. Not available for a few
  /// bars.
  std::pair<double, double> own_fit(std::size_t kind) const;
  /// P values of the kinds' having one shape, and then of their strengths' following their sizes. They are
  /// not available without two kinds that can tell.
  double agreement_in_shape() const;
  double agreement_in_size() const;
  /// The families of distributions, fitted to all strengths at the size of the first kind.
  std::vector<FamilyFit> families() const;

 private:
  struct Sums {
    double broken = 0, log_exposure = 0, log_likelihood = 0;
  };
  struct Node {
    double shape = 0, weight = 0, log_exposure = 0;
  };

  /// With the λ that suits them best.
  static Sums sums_at(std::span<const Bars> kinds, double shape);
  /// Each group has a λ of its own. Returns their best common shape, and its log-likelihood.
  static std::pair<double, double> best_shape(const std::vector<std::span<const Bars>>& groups);
  std::vector<std::span<const Bars>> kinds_with(double broken) const;

  std::vector<Bars> kinds_;
  double confidence_, shape_ = 0, broken_ = 0;
  std::vector<Node> shapes_;  // their distribution, given the bars
};

}  // namespace firn::inference
