#pragma once

#include <span>
#include <vector>

#include "server/inference/detail/unknowns.hpp"

namespace firn::inference::detail {

double probability_below(Distribution::Variable variable, double z);
double variable_at(Distribution::Variable variable, double probability);

/// One block of a distribution's model as a problem of maximum likelihood. Keeps a reference to the unknowns.
class Likelihood {
 public:
  struct Test {
    std::size_t point = 0;
    double stress = 0;
    bool censored = false;  ///< The strength lies above.
  };

  struct Maximum {
    std::vector<double> x;
    double log_likelihood = -HUGE_VAL;
    bool converged = false;  ///< Perhaps towards a limit of the law.
  };

  Likelihood(const Unknowns& unknowns, const Dataset& data, const Columns& columns, const Block& block);
  Likelihood(const Unknowns& unknowns, std::vector<Test> tests)
      : unknowns_(unknowns), tests_(std::move(tests)) {}

  const std::vector<Test>& tests() const { return tests_; }

  /// The best of the law's starts.
  Maximum fit() const;
  /// Newton's method.
  Maximum climb(std::vector<double> start) const;

  /// The inverse of the observed information. At a limit of the law, the unknowns that have run off have huge
  /// variances.
  Matrix covariance(std::span<const double> x) const;
  /// Each test's gradient, by the slots of its point.
  std::vector<double> scores(std::span<const double> x) const;
  /// How many combinations of the unknowns the design can tell apart.
  std::size_t rank() const;

 private:
  /// Calls `visit(test's place, its gradient)`, and returns the log-likelihood.
  template <class Visit>
  double for_each_score(std::span<const double> x, Visit visit) const;
  /// Also gives each point's gradient, by its slots.
  double evaluate(std::span<const double> x, std::vector<double>& gradients) const;
  /// From differences of those gradients: forward from `here`, or central if that is empty.
  Matrix information(std::span<const double> x, const std::vector<double>& here) const;

  const Unknowns& unknowns_;
  std::vector<Test> tests_;
};

}  // namespace firn::inference::detail
