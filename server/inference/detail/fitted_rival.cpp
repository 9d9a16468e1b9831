#include "server/inference/detail/fitted_rival.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "server/inference/detail/likelihood.hpp"
#include "server/inference/detail/resampler.hpp"

namespace firn::inference::detail {
namespace {

using Variable = Distribution::Variable;

constexpr double nudge_of_unknowns = 1e-5;

double mean_of(Variable variable) { return variable == Variable::gumbel ? -std::numbers::egamma : 0; }

// The middles of equally likely slices, for a mean.
const std::vector<double>& slices_of(Variable variable) {
  static const auto slices = [] {
    constexpr int count = 200;
    std::array<std::vector<double>, 2> both;
    for (const Variable one : {Variable::gumbel, Variable::normal}) {
      for (int i = 0; i < count; ++i)
        both.at(static_cast<int>(one)).push_back(variable_at(one, (i + 0.5) / count));
    }
    return both;
  }();
  return slices.at(static_cast<int>(variable));
}

// From the chance of each strength, which has the same distribution under any law.
double misfit_of(const Distribution& law, Values values, const Unknowns& unknowns,
                 const Likelihood& likelihood, const std::vector<std::size_t>& level_of_row) {
  std::vector<double> sums(std::ranges::max(level_of_row) + 1), counts(sums.size()), unused(values.size()),
      unused_too(values.size());
  double all = 0;
  for (std::size_t row = 0; row < level_of_row.size(); ++row) {
    const auto [point, stress, censored] = likelihood.tests()[row];
    const double below = probability_below(
        law.variable, law.reduce(values, unknowns.points()[point].x, stress, unused, unused_too).z);
    const double chance = censored ? (1 + below) / 2 : below;
    sums[level_of_row[row]] += chance;
    ++counts[level_of_row[row]];
    all += chance / static_cast<double>(level_of_row.size());
  }
  constexpr double variance_of_a_chance = 1.0 / 12;
  double misfit = 0;
  for (std::size_t level = 0; level < sums.size(); ++level)
    misfit += counts[level] * std::pow(sums[level] / counts[level] - all, 2) / variance_of_a_chance;
  return misfit;
}

std::vector<std::vector<double>> scores_by_unit(const Dataset& data, const std::vector<double>& scores,
                                                std::size_t unknowns) {
  std::vector<Observation> observations(data.rows());
  for (std::size_t row = 0; row < data.rows(); ++row) observations[row].cluster = data.cluster(row);
  const std::vector<std::size_t> unit_of = number_units(observations);
  std::vector<std::vector<double>> sums(std::ranges::max(unit_of) + 1, std::vector<double>(unknowns));
  for (std::size_t i = 0; i < scores.size(); ++i) sums[unit_of[i / unknowns]][i % unknowns] += scores[i];
  return sums;
}

}  // namespace

std::optional<FittedRival> FittedRival::fit(const Rival& rival, const Dataset& data,
                                            const std::vector<std::size_t>& level_of_row) {
  const Columns columns(data, rival.model, {.x = "x", .y = "y"});
  const Design design = make_design(data, rival.model);
  // With no groups there is one block, whose unknowns are its slots.
  const Block block = find_blocks(design, std::vector<bool>(data.rows(), true), rival.model).front();
  const Unknowns unknowns(rival.model, design, block, columns);
  const Likelihood likelihood(unknowns, data, columns, block);
  const Likelihood::Maximum best = likelihood.fit();
  if (!best.converged) return std::nullopt;

  FittedRival fitted(rival);
  const auto values_at = [&](std::size_t unknown, double step) {
    std::vector<double> x = best.x;
    x[unknown] += step;
    Unknowns::At at(unknowns, x);
    const Values values = at.values(0);
    return std::vector(values.begin(), values.end());
  };
  fitted.values_ = values_at(0, 0);
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    fitted.above_.push_back(values_at(i, nudge_of_unknowns));
    fitted.below_.push_back(values_at(i, -nudge_of_unknowns));
  }
  fitted.covariance_ = likelihood.covariance(best.x);
  fitted.unit_scores_ = scores_by_unit(data, likelihood.scores(best.x), unknowns.size());
  fitted.misfit_ = misfit_of(fitted.distribution(), fitted.values_, unknowns, likelihood, level_of_row);

  const auto n =
      static_cast<double>(std::ranges::count(likelihood.tests(), false, &Likelihood::Test::censored));
  const auto k = static_cast<double>(unknowns.size());
  fitted.aicc_ = 2 * k - 2 * best.log_likelihood + 2 * k * (k + 1) / std::max(1.0, n - k - 1);
  fitted.unbiasing_ = n / (n - static_cast<double>(rival.curve_parameters));
  fitted.freedom_ = std::max(1.0, std::min(n - k + 1, static_cast<double>(fitted.unit_scores_.size()) - 1));
  return fitted;
}

double FittedRival::logarithm(Values values, double x, std::optional<double> quantile) const {
  const Distribution& law = distribution();
  if (quantile) {
    const double z =
        std::lerp(mean_of(law.variable), variable_at(law.variable, *quantile), std::sqrt(unbiasing_));
    return std::log(law.stress_at(values, x, z));
  }
  double sum = 0;
  for (const double z : slices_of(law.variable)) sum += law.stress_at(values, x, z);
  return std::log(sum / static_cast<double>(slices_of(law.variable).size()));
}

double FittedRival::error(double x, std::optional<double> quantile) const {
  std::vector<double> gradient(above_.size());
  for (std::size_t i = 0; i < gradient.size(); ++i)
    gradient[i] =
        (logarithm(above_[i], x, quantile) - logarithm(below_[i], x, quantile)) / (2 * nudge_of_unknowns);
  const std::vector<double> influence = multiply(covariance_, gradient);
  const auto along = [&](const std::vector<double>& other) {
    return std::inner_product(influence.begin(), influence.end(), other.begin(), 0.0);
  };
  // The sandwich holds also for shared fields and for another distribution, but is often too small by chance.
  double sandwich = 0;
  for (const std::vector<double>& score : unit_scores_) sandwich += std::pow(along(score), 2);
  return std::sqrt(unbiasing_ * std::max(along(gradient), sandwich));
}

}  // namespace firn::inference::detail
