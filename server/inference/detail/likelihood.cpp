#include "server/inference/detail/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "server/inference/detail/distributions.hpp"

namespace firn::inference::detail {
namespace {

using Variable = Distribution::Variable;

// The logarithm of the density at z, or of the chance of lying above it, and its derivative.
std::pair<double, double> log_chance(Variable variable, double z, bool censored) {
  if (variable == Variable::gumbel) {
    const double hazard = std::exp(z);
    return censored ? std::pair(-hazard, -hazard) : std::pair(z - hazard, 1 - hazard);
  }
  const double log_density = -(z * z + std::log(2 * std::numbers::pi)) / 2;
  if (!censored) return {log_density, -z};
  const double log_above = std::log(probability_below(variable, -z));
  return {log_above, -std::exp(log_density - log_above)};
}

bool is_finite(const Matrix& matrix) {
  return std::ranges::all_of(std::span(matrix.data(), matrix.size() * matrix.size()),
                             [](double value) { return std::isfinite(value); });
}

}  // namespace

double probability_below(Variable variable, double z) {
  return variable == Variable::gumbel ? -std::expm1(-std::exp(z)) : std::erfc(-z / std::numbers::sqrt2) / 2;
}

double variable_at(Variable variable, double probability) {
  return variable == Variable::gumbel ? std::log(-std::log1p(-probability)) : normal_quantile(probability);
}

Likelihood::Likelihood(const Unknowns& unknowns, const Dataset& data, const Columns& columns,
                       const Block& block)
    : unknowns_(unknowns) {
  for (std::size_t i = 0; i < block.rows.size(); ++i)
    tests_.push_back({unknowns.point_of_row()[i], columns.y[block.rows[i]], data.is_censored(block.rows[i])});
}

template <class Visit>
double Likelihood::for_each_score(std::span<const double> x, Visit visit) const {
  const Distribution& distribution = unknowns_.law().distribution.value();
  Unknowns::At at(unknowns_, x);
  std::vector<double> of_z(unknowns_.law().parameters.size()), of_slope(of_z.size()),
      score(unknowns_.slots());
  Values values;
  double sum = 0;
  for (std::size_t i = 0; i < tests_.size(); ++i) {
    const auto [point, stress, censored] = tests_[i];
    if (i == 0 || point != tests_[i - 1].point) values = at.values(point);
    const auto [z, log_slope] =
        distribution.reduce(values, unknowns_.points()[point].x, stress, of_z, of_slope);
    const auto [chance, by_z] = log_chance(distribution.variable, z, censored);
    sum += chance + (censored ? 0 : log_slope);
    for (std::size_t j = 0; j < of_z.size(); ++j) of_z[j] = by_z * of_z[j] + (censored ? 0 : of_slope[j]);
    at.chain(of_z, score);
    visit(i, score);
  }
  return std::isfinite(sum) ? sum : -HUGE_VAL;
}

double Likelihood::evaluate(std::span<const double> x, std::vector<double>& gradients) const {
  gradients.assign(unknowns_.points().size() * unknowns_.slots(), 0);
  return for_each_score(x, [&](std::size_t test, const std::vector<double>& score) {
    for (std::size_t slot = 0; slot < score.size(); ++slot)
      gradients[tests_[test].point * score.size() + slot] += score[slot];
  });
}

std::vector<double> Likelihood::scores(std::span<const double> x) const {
  std::vector<double> all;
  for_each_score(x, [&](std::size_t, const std::vector<double>& score) {
    all.insert(all.end(), score.begin(), score.end());
  });
  return all;
}

// A point has one unknown in each slot, so all the unknowns of a slot can be nudged at once.
Matrix Likelihood::information(std::span<const double> x, const std::vector<double>& here) const {
  constexpr double nudge = 1e-7;
  const std::size_t slots = unknowns_.slots(), points = unknowns_.points().size();
  const auto nudged = [&](std::size_t slot, double step) {
    std::vector<double> moved(x.begin(), x.end()), gradients;
    for (std::size_t p = 0; p < points; ++p)
      moved[unknowns_.of_point(p)[slot]] = x[unknowns_.of_point(p)[slot]] + step;
    evaluate(moved, gradients);
    return gradients;
  };
  const double step = here.empty() ? 10 * nudge : nudge;
  Matrix matrix(x.size());
  for (std::size_t slot = 0; slot < slots; ++slot) {
    const std::vector<double> above = nudged(slot, step), below = here.empty() ? nudged(slot, -step) : here;
    for (std::size_t p = 0; p < points; ++p) {
      for (std::size_t other = 0; other < slots; ++other) {
        const double half =
            (below[p * slots + other] - above[p * slots + other]) / (here.empty() ? 4 : 2) / step;
        const std::size_t i = unknowns_.of_point(p)[slot], j = unknowns_.of_point(p)[other];
        matrix(i, j) += half;
        matrix(j, i) += half;
      }
    }
  }
  return matrix;
}

Likelihood::Maximum Likelihood::climb(std::vector<double> start) const {
  constexpr int most_steps = 150, most_halvings = 30;
  // A likelihood that gains less than `settled` in a step has converged. On its way to a limit, it crawls.
  constexpr double settled = 1e-9, crawling = 1e-3, longest_step = 2, least_curvature = 1e-9;
  std::vector<double> gradients, next_gradients;
  Maximum best{std::move(start)};
  best.log_likelihood = evaluate(best.x, gradients);
  double gain = HUGE_VAL;
  for (int steps = 0; steps < most_steps && gain > settled; ++steps) {
    const Matrix curvature = information(best.x, gradients);
    if (!std::isfinite(best.log_likelihood) || !is_finite(curvature)) return best;
    std::vector<double> gradient(best.x.size());
    for (std::size_t i = 0; i < gradients.size(); ++i)
      gradient[unknowns_.of_point(i / unknowns_.slots())[i % unknowns_.slots()]] += gradients[i];
    const std::vector<double> step = multiply(invert_as_positive(curvature, least_curvature), gradient);
    double share = 1;
    for (const double part : step) share = std::min(share, longest_step / std::abs(part));
    gain = 0;
    for (int halvings = 0; halvings < most_halvings && gain == 0; ++halvings, share /= 2) {
      if (share * std::inner_product(step.begin(), step.end(), gradient.begin(), 0.0) < settled) break;
      std::vector<double> x = best.x;
      for (std::size_t i = 0; i < x.size(); ++i) x[i] += share * step[i];
      const double reached = evaluate(x, next_gradients);
      if (!(reached > best.log_likelihood)) continue;
      gain = reached - best.log_likelihood;
      best = {std::move(x), reached};
      gradients.swap(next_gradients);
    }
  }
  best.converged = gain < crawling && is_finite(information(best.x, {}));
  return best;
}

Likelihood::Maximum Likelihood::fit() const {
  Maximum best;
  for (std::size_t number = 0; number < Unknowns::starts; ++number) {
    Maximum other = climb(unknowns_.start(number, Errors::relative));
    if (number == 0 ||
        std::pair(other.converged, other.log_likelihood) > std::pair(best.converged, best.log_likelihood))
      best = std::move(other);
  }
  return best;
}

Matrix Likelihood::covariance(std::span<const double> x) const {
  constexpr double least_curvature = 1e-11;
  return invert_as_positive(information(x, {}), least_curvature);
}

std::size_t Likelihood::rank() const {
  Matrix products(unknowns_.size());
  for_each_score(unknowns_.start(0, Errors::relative),
                 [&](std::size_t test, const std::vector<double>& score) {
                   // With equal weights, since one test can be very unlikely at the start.
                   const double size = std::inner_product(score.begin(), score.end(), score.begin(), 1.0);
                   unknowns_.add_square(products, tests_[test].point, score, 1 / size);
                 });
  return invert(products).rank;
}

}  // namespace firn::inference::detail
