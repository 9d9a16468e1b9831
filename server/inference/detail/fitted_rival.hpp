#pragma once

#include <optional>
#include <vector>

#include "server/inference/dataset.hpp"
#include "server/inference/detail/algebra.hpp"
#include "server/inference/detail/rivals.hpp"

namespace firn::inference::detail {

/// A rival fitted to one material's strengths, and what it says of any size.
class FittedRival {
 public:
  /// `data` has the columns x and y, both near 1, and `level_of_row` numbers its sizes. Nothing if the fit
  /// fails.
  static std::optional<FittedRival> fit(const Rival& rival, const Dataset& data,
                                        const std::vector<std::size_t>& level_of_row);

  const Rival& rival() const { return *rival_; }
  bool is_weakest_link() const { return distribution().variable == Distribution::Variable::gumbel; }
  double aicc() const { return aicc_; }
  double freedom() const { return freedom_; }
  /// Chi-squared, of the sizes' means about the curve.
  double misfit() const { return misfit_; }

  /// The logarithm of the mean or of a quantile. It is not finite outside the law's domain.
  double logarithm(double x, std::optional<double> quantile) const { return logarithm(values_, x, quantile); }
  /// Its standard error, by the delta method.
  double error(double x, std::optional<double> quantile) const;

 private:
  explicit FittedRival(const Rival& rival) : rival_(&rival) {}

  const Distribution& distribution() const { return rival_->model.law->distribution.value(); }
  double logarithm(Values values, double x, std::optional<double> quantile) const;

  const Rival* rival_;
  std::vector<double> values_;
  std::vector<std::vector<double>> above_, below_;  // the values with each unknown nudged
  Matrix covariance_;
  std::vector<std::vector<double>> unit_scores_;  // a gradient for each independent unit
  double aicc_ = 0, freedom_ = 0, misfit_ = 0;
  double unbiasing_ = 1;  // maximum likelihood makes the variance too small by this factor
};

}  // namespace firn::inference::detail
