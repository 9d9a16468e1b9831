#include "server/inference/detail/distribution_fit.hpp"

#include <algorithm>
#include <cmath>

#include "common/activity.hpp"
#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/judgement.hpp"
#include "server/inference/detail/likelihood.hpp"
#include "server/inference/detail/stopping.hpp"

namespace firn::inference::detail {
namespace {

using Test = Likelihood::Test;

// Whether the likelihood has a maximum: a law that can pass through every strength has none.
bool scatters(const Unknowns& unknowns, const std::vector<Test>& tests) {
  const auto differs = [&](const Test& test) {
    return !test.censored && !same_number(test.stress, unknowns.points()[test.point].mean);
  };
  return std::ranges::any_of(tests, differs) || unknowns.points().size() > unknowns.size();
}

Stopping stopping_of(const std::vector<Test>& tests) {
  std::vector<Extreme> sample;
  sample.reserve(tests.size());
  for (const Test& test : tests)
    sample.push_back({.value = test.stress, .location = test.point, .censored = test.censored});
  return Stopping(sample);
}

// Parametric and studentized, as for Weibull's.
std::vector<Interval> resample(const Unknowns& unknowns, std::vector<Test> tests,
                               const std::vector<double>& best, const std::vector<double>& errors,
                               const FitOptions& options, Random random) {
  const Distribution& distribution = unknowns.law().distribution.value();
  const Stopping stopping = stopping_of(tests);
  Unknowns::At at(unknowns, best);
  std::vector<std::vector<double>> pivots(best.size());
  for (int done = 0; done < options.resamples; ++done) {
    report_headway("resampling", done, options.resamples);
    for (std::size_t i = 0; i < tests.size(); ++i) {
      const std::size_t point = tests[i].point;
      double strength = HUGE_VAL;
      // Duxbury's distribution leaves a small chance of never breaking.
      for (int tries = 0; tries < 100 && std::isinf(strength); ++tries) {
        strength = distribution.stress_at(at.values(point), unknowns.points()[point].x,
                                          variable_at(distribution.variable, random.uniform()));
      }
      const double limit = stopping.limit_of(i, random);
      tests[i] = {point, std::min(strength, limit), limit < strength};
    }
    const Likelihood likelihood(unknowns, tests);
    const Likelihood::Maximum refit = likelihood.climb(best);
    if (!refit.converged) continue;
    const Matrix covariance = likelihood.covariance(refit.x);
    for (std::size_t i = 0; i < best.size(); ++i)
      pivots[i].push_back(std::abs(refit.x[i] - best[i]) / std::sqrt(covariance(i, i)));
  }
  std::vector<Interval> intervals;
  for (std::size_t i = 0; i < best.size(); ++i) {
    // Resamples that run off to a limit have huge errors and so small pivots, which must not narrow the
    // interval.
    const double half =
        errors[i] * std::max(quantile(pivots[i], options.confidence), normal_critical(options.confidence));
    intervals.push_back({best[i] - half, best[i] + half});
  }
  return intervals;
}

}  // namespace

void add_block(const Dataset& data, const Block& block, const FitOptions& options, Design& design,
               ModelFit& fit) {
  const Columns columns(data, fit.model, options);
  const Unknowns unknowns(fit.model, design, block, columns);
  const Likelihood likelihood(unknowns, data, columns, block);
  const auto broken = static_cast<double>(std::ranges::count(likelihood.tests(), false, &Test::censored));
  const double freedom = broken - static_cast<double>(unknowns.size());
  if (freedom < 2 || !scatters(unknowns, likelihood.tests())) {
    for (const std::size_t place : block.estimates)
      flag(design.estimates[place],
           "too few samples broke at different stresses; add realizations, with disorder");
    fit.log_likelihood = not_available;
    return;
  }
  const Likelihood::Maximum best = likelihood.fit();
  Solution solution{fit.model, unknowns, best.x, best.converged, likelihood.rank(), freedom};
  const Matrix covariance = best.converged ? likelihood.covariance(best.x) : Matrix();
  for (std::size_t i = 0; i < covariance.size(); ++i) solution.errors.push_back(std::sqrt(covariance(i, i)));
  if (options.resamples > 0) {
    solution.bootstrap = [&] {
      return resample(unknowns, likelihood.tests(), best.x, solution.errors, options,
                      Random(options.seed, block.rows.front()));
    };
  }
  judge(solution, block, options, design.estimates);
  fit.log_likelihood += best.converged ? best.log_likelihood : not_available;
  fit.parameter_count += solution.rank;
}

ModelFit fit_distribution(const Dataset& data, const Model& model, Design design, const FitOptions& options) {
  ModelFit fit{.model = model, .rows = data.rows(), .log_likelihood = 0};
  for (const Block& block : find_blocks(design, std::vector<bool>(data.rows(), true), model))
    add_block(data, block, options, design, fit);
  fit.parameters = std::move(design.estimates);
  return fit;
}

}  // namespace firn::inference::detail
