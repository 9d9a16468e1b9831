#include "server/inference/detail/weibull_model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/activity.hpp"
#include "server/inference/censoring.hpp"
#include "server/inference/detail/design.hpp"
#include "server/inference/detail/distribution_fit.hpp"
#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/extreme_value.hpp"
#include "server/inference/detail/judgement.hpp"
#include "server/inference/detail/random.hpp"
#include "server/inference/detail/stopping.hpp"

namespace firn::inference::detail {
namespace {

constexpr std::string_view too_few =
    "too few values: a Weibull fit needs at least three that broke; add realizations";
constexpr std::string_view identical = "the values are identical, so there is no distribution to fit";
constexpr std::string_view left_out =
    "its rows were left out, as they lie in groups with too few or identical values";

constexpr std::string_view none_broke =
    "no sample of its group broke, so it has only a lower bound; test them further";

struct Tally {
  std::size_t count = 0, broken = 0;
  std::size_t scales = 0;  // For a shape: how many scale coefficients its rows use.
  bool scatters = false;   // Some value lies above one that broke, so the likelihood has a maximum.
};

std::vector<Tally> tally(const Design& design, const std::vector<Strength>& y,
                         const std::vector<bool>& used) {
  struct Ends {
    double weakest = HUGE_VAL, highest = 0;

    // Returns whether the values scatter so far.
    bool add(double value, bool censored) {
      if (!censored) weakest = std::min(weakest, value);
      highest = std::max(highest, value);
      return highest > weakest && !same_number(highest, weakest);
    }
  };
  std::vector<Tally> tallies(design.estimates.size());
  std::map<std::array<std::size_t, 2>, Ends> of_cell;
  std::map<std::size_t, Ends> of_scale;
  for (std::size_t row = 0; row < y.size(); ++row) {
    if (!used[row]) continue;
    const double value = y[row].value / design.factor[1][row];
    const std::size_t shape = design.estimate_of[0][row], scale = design.estimate_of[1][row];
    const auto [cell, added] = of_cell.try_emplace({shape, scale});
    for (const std::size_t estimate : {shape, scale}) {
      ++tallies[estimate].count;
      tallies[estimate].broken += y[row].censored ? 0 : 1;
    }
    if (added) ++tallies[shape].scales;
    tallies[shape].scatters |= cell->second.add(value, y[row].censored);
    tallies[scale].scatters |= of_scale[scale].add(value, y[row].censored);
  }
  return tallies;
}

// A coefficient of which no sample broke can make all its rows certain. They then add nothing to the
// log-likelihood, so the model is fitted without them and can still be compared with others.
bool is_unbounded(const Design& design, const std::vector<Tally>& tallies, std::size_t row) {
  return tallies[design.estimate_of[0][row]].broken == 0 || tallies[design.estimate_of[1][row]].broken == 0;
}

// Unmarks the rows of groups that cannot be fitted, and flags those groups.
std::vector<bool> usable_rows(Design& design, const std::vector<Strength>& y, std::vector<bool> used) {
  for (bool changed = true; changed;) {
    changed = false;
    const std::vector<Tally> tallies = tally(design, y, used);
    for (std::size_t row = 0; row < y.size(); ++row) {
      if (!used[row] || is_unbounded(design, tallies, row)) continue;
      const Tally& shape = tallies[design.estimate_of[0][row]];
      const Tally& scale = tallies[design.estimate_of[1][row]];
      const bool few = shape.count < shape.scales + 2 || scale.count < 2;
      const bool bad_shape = shape.count < shape.scales + 2 || !shape.scatters;
      if (!bad_shape && scale.scatters) continue;
      const std::string_view reason = few ? too_few : identical;
      if (bad_shape) flag(design.estimates[design.estimate_of[0][row]], reason);
      // A scale that other shapes also use may still be fitted.
      if (!scale.scatters || scale.count <= shape.count) {
        design.estimates[design.estimate_of[1][row]].reason = reason;
      }
      used[row] = false;
      changed = true;
    }
  }
  return used;
}

// Studentized errors in ln(shape) and ln(scale) have a distribution that does not depend on the true
// values for a single group, so the intervals are exact there however small the sample, unless it is
// censored.
std::vector<Interval> bootstrap(std::vector<Extreme> sample, const ExtremeFit& fit, const FitOptions& options,
                                Random random, const std::string& stage) {
  std::vector<std::vector<double>> pivots(fit.x.size());
  const Stopping stopping(sample);
  // Censoring skews a scale's pivot more in the resamples than in truth, so its interval is kept symmetric.
  std::vector<bool> symmetric(fit.x.size());
  for (const Extreme& one : sample) symmetric[one.location] = symmetric[one.location] || one.censored;
  for (int resample = 0; resample < options.resamples; ++resample) {
    report_headway(stage, resample, options.resamples);
    for (std::size_t i = 0; i < sample.size(); ++i) {
      Extreme& one = sample[i];
      const double strength =
          fit.x[one.location] + random.gumbel() / (one.factor * std::exp(fit.x[one.log_rate]));
      const double limit = stopping.limit_of(i, random);
      one.value = std::min(strength, limit);
      one.censored = limit < strength;
    }
    const ExtremeFit refit = fit_extremes(sample, fit.x.size());
    if (!refit.converged) continue;
    for (std::size_t i = 0; i < pivots.size(); ++i) {
      const double pivot = (refit.x[i] - fit.x[i]) / std::sqrt(refit.covariance(i, i));
      pivots[i].push_back(pivot);
      if (symmetric[i]) pivots[i].push_back(-pivot);
    }
  }
  const double tail = (1 - options.confidence) / 2;
  std::vector<Interval> intervals(pivots.size());
  for (std::size_t i = 0; i < pivots.size(); ++i) {
    const double error = std::sqrt(fit.covariance(i, i));
    intervals[i] = {std::exp(fit.x[i] - error * quantile(pivots[i], 1 - tail)),
                    std::exp(fit.x[i] - error * quantile(pivots[i], tail))};
  }
  return intervals;
}

// Returns the block's log-likelihood.
double fit_block(const Block& block, const std::vector<Strength>& y, const FitOptions& options,
                 Design& design, const std::string& stage) {
  std::vector<Extreme> sample;
  double log_jacobian = 0;
  for (std::size_t i = 0; i < block.rows.size(); ++i) {
    const std::size_t row = block.rows[i];
    const double shape_factor = design.factor[0][row], scale_factor = design.factor[1][row];
    const auto [value, censored] = y[row];
    sample.push_back(
        {std::log(value / scale_factor), block.unknown[0][i], block.unknown[1][i], shape_factor, censored});
    if (!censored) log_jacobian -= std::log(value);
  }
  const ExtremeFit fit = fit_extremes(sample, block.estimates.size());
  if (!fit.converged) {
    for (const std::size_t place : block.estimates) {
      flag(design.estimates[place], no_convergence);
    }
    return not_available;
  }
  std::vector<Interval> intervals;
  if (options.resamples > 0)
    intervals = bootstrap(sample, fit, options, Random(options.seed, block.rows.front()), stage);
  const double critical =
      t_critical(options.confidence,
                 std::max(1.0, static_cast<double>(std::ranges::count(sample, false, &Extreme::censored) -
                                                   std::ssize(fit.x))));
  for (std::size_t i = 0; i < fit.x.size(); ++i) {
    Estimate& estimate = design.estimates[block.estimates[i]];
    const double error = std::sqrt(fit.covariance(i, i));
    estimate.log_value = fit.x[i];
    estimate.value = std::exp(fit.x[i]);
    estimate.standard_error = estimate.value * error;
    estimate.interval = {std::exp(fit.x[i] - critical * error), std::exp(fit.x[i] + critical * error)};
    if (!intervals.empty()) estimate.bootstrap = intervals[i];
  }
  return fit.log_likelihood + log_jacobian;
}

ModelFit fit_model(const Dataset& data, const Model& model, Design design, const std::vector<Strength>& y,
                   const std::vector<bool>& used, const FitOptions& options) {
  ModelFit fit{.model = model, .rows = static_cast<std::size_t>(std::count(used.begin(), used.end(), true))};
  for (std::size_t row = 0; row < y.size(); ++row) {
    if (!used[row]) fit.rows_left_out.push_back(row);
  }
  if (fit.rows > 0) fit.log_likelihood = 0;
  const std::vector<Tally> tallies = tally(design, y, used);
  std::vector<bool> telling = used, fitted(design.estimates.size());
  for (std::size_t row = 0; row < y.size(); ++row)
    telling[row] = used[row] && !is_unbounded(design, tallies, row);
  for (const Block& block : find_blocks(design, telling, model)) {
    for (const std::size_t place : block.estimates) {
      fitted[place] = design.estimates[place].determined = true;
      design.estimates[place].reason.clear();
    }
    if (model.fits_a_power()) {
      add_block(data, block, options, design, fit);
      continue;
    }
    fit.log_likelihood += fit_block(block, y, options, design, "resampling the model " + model.name);
    fit.parameter_count += block.estimates.size();
  }
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    Estimate& estimate = design.estimates[i];
    estimate.determined = estimate.determined && fitted[i];
    if (tallies[i].count > 0 && tallies[i].broken == 0) {
      estimate.reason = none_broke;
      ++fit.parameter_count;
    }
    if (!estimate.determined && estimate.reason.empty()) estimate.reason = left_out;
  }
  // Censored values give the likelihood its maximum, but a shape rests on those that broke.
  for (std::size_t row = 0; row < y.size(); ++row) {
    const std::size_t shape = design.estimate_of[0][row], scale = design.estimate_of[1][row];
    if (!telling[row] || tallies[shape].broken >= tallies[shape].scales + 2) continue;
    flag(design.estimates[shape], too_few);
    if (tallies[scale].count <= tallies[shape].count) flag(design.estimates[scale], too_few);
  }
  fit.parameters = std::move(design.estimates);
  return fit;
}

}  // namespace

std::vector<ModelFit> fit_weibull_models(const Dataset& data, const std::vector<Model>& models,
                                         const FitOptions& options) {
  std::vector<Strength> y;
  for (const double value : positive_numbers(data, options.y, "a strength"))
    y.push_back({value, data.is_censored(y.size())});
  std::vector<Design> designs;
  designs.reserve(models.size());
  for (const Model& model : models) designs.push_back(make_design(data, model));

  const std::vector<bool> none(y.size(), false);
  std::vector<bool> used(y.size(), true);
  std::vector<bool> hopeless(models.size());
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t m = 0; m < models.size(); ++m) {
      if (hopeless[m]) continue;
      std::vector<bool> usable = usable_rows(designs[m], y, used);
      hopeless[m] = usable == none;
      if (hopeless[m] || usable == used) continue;
      used = std::move(usable);
      changed = true;
    }
  }
  std::vector<ModelFit> fits;
  for (const auto& [m, same_as] : distinct_models(models, designs, used)) {
    fits.push_back(fit_model(data, models[m], std::move(designs[m]), y, hopeless[m] ? none : used, options));
    fits.back().same_as = same_as;
  }
  return fits;
}

}  // namespace firn::inference::detail
