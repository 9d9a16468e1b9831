#include "server/analysis/detail/size_effect.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "server/analysis/detail/curve_bootstrap.hpp"
#include "server/analysis/detail/distributions.hpp"

namespace firn::analysis::detail {
namespace {

// Below this fall of strength across the data, both parameters are extrapolation, however smooth the data.
constexpr double least_fall = 0.05;
// The widest ratio of the ends of L0's interval that still says something about L0.
constexpr double widest_ratio = 1e4;
// Residuals below this share of y are the solver's rounding, and must not decide between exact models.
constexpr double resolution = 1e-9;

struct BlockFit {
  Block block;
  Curve curve;
  Minimum best;
  std::size_t rank;
};

// What the blocks of a model share.
struct Context {
  const FitOptions& options;
  std::string_view x;
  double freedom;
  double deviation;
  double critical;
};

void set_wald(Estimate& estimate, const Curve& curve, std::size_t i, double x, double error,
              double critical) {
  const double linear_error = std::exp(x) * error;
  if (curve.law() == Law::duxbury && !curve.is_amplitude(i)) {
    // The data measure ln L0; an interval symmetric in L0 would mostly be negative.
    estimate.standard_error = estimate.value * linear_error;
    estimate.interval = {std::exp(estimate.log_value - critical * linear_error),
                         std::exp(estimate.log_value + critical * linear_error)};
  } else {
    estimate.standard_error = linear_error;
    estimate.interval = {estimate.value - critical * linear_error, estimate.value + critical * linear_error};
  }
}

// Why none of a block's estimates is determined; empty if some may be.
std::string block_reason(const BlockFit& fit, const Inverse& inverse, const Context& context) {
  const auto& parameters = law_info(fit.curve.law()).parameters;
  if (!fit.best.converged) return "the fit did not converge; try a model with fewer coefficients";
  if (fit.rank < fit.curve.unknowns()) {
    return fmt::format(
        "too few distinct values of {0} to tell {1} from {2}; add another {0}, or share {1} with a group "
        "that has more",
        context.x, parameters[0].name, parameters[1].name);
  }
  const double fall = fit.curve.largest_fall(fit.best.x);
  if (fall < least_fall || inverse.rank < fit.rank) {
    return fmt::format(
        "the fitted strength {} with {}, so {} lies far outside the data; widen the range of {}",
        fall < 1e-3 ? "does not fall" : fmt::format("falls by only {:.1f} %", 100 * fall), context.x,
        parameters[1].name, context.x);
  }
  if (context.freedom <= 0) return "no residual degrees of freedom; add runs, or fit fewer coefficients";
  return {};
}

void flag_offset(Estimate& estimate, Law law) {
  if (law == Law::irwin && estimate.value < 0) {
    flag(estimate, estimate.interval.contains(0)
                       ? "negative, which is not physical, but within its error of zero; add shorter notches"
                       : "negative, which is not physical: strength falls faster than the law allows");
  }
  const auto narrow = [](const Interval& interval) {
    return interval.upper <= widest_ratio * interval.lower;
  };
  if (law == Law::duxbury &&
      !(narrow(estimate.interval) && narrow(estimate.bootstrap.value_or(estimate.interval)))) {
    flag(estimate, "its interval spans more than four orders of magnitude; add sizes or realizations");
  }
}

void estimate_block(const BlockFit& fit, const Context& context, std::vector<Estimate>& estimates) {
  const Curve& curve = fit.curve;
  const std::vector<double>& x = fit.best.x;
  const auto estimate = [&](std::size_t i) -> Estimate& { return estimates[fit.block.estimates[i]]; };
  const Inverse inverse = curve.inverse_normal(x);
  const std::string reason = block_reason(fit, inverse, context);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!reason.empty()) flag(estimate(i), reason);
    if (fit.rank < x.size()) continue;  // Any value would be an accident of the start.
    estimate(i).value = curve.coefficient(i, x[i]);
    estimate(i).log_value = curve.log_coefficient(i, x[i]);
  }
  // An error bar would lend weight to a value that means nothing.
  if (!reason.empty()) return;

  std::vector<bool> unbounded(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double error = context.deviation * std::sqrt(inverse.matrix(i, i));
    set_wald(estimate(i), curve, i, x[i], error, context.critical);
    // Then the interval of 1/d holds zero: the data admit a flat curve, and d has no upper bound.
    unbounded[i] = context.critical * error >= 1;
  }
  if (context.options.resamples > 0) {
    const auto intervals = bootstrap_curve(curve, x, inverse.matrix, context.deviation, context.options,
                                           Random(context.options.seed, fit.block.rows.front()));
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double one = curve.coefficient(i, intervals[i].lower);
      const double other = curve.coefficient(i, intervals[i].upper);
      estimate(i).bootstrap = Interval{std::min(one, other), std::max(one, other)};
      if (std::isinf(intervals[i].upper)) unbounded[i] = true;
    }
  }
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (curve.is_amplitude(i) ? curve.all_offsets(i, unbounded) : unbounded[i]) {
      flag(estimate(i), fmt::format("bounded on one side only: the fall of strength with {0} is within the "
                                    "scatter; widen the range of {0} or add realizations",
                                    context.x));
    }
    if (!curve.is_amplitude(i)) flag_offset(estimate(i), curve.law());
  }
  if (curve.law() != Law::duxbury) return;
  // The data fix the strength at their own sizes, and sigma_hat is the strength at the size L0.
  std::vector<bool> unknown(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) unknown[i] = !estimate(i).determined;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (curve.is_amplitude(i) && curve.all_offsets(i, unknown))
      flag(estimate(i),
           "it is the strength at the size L0, which is not determined; add sizes or realizations");
  }
}

CurveData read_columns(const Dataset& data, const Model& model, const std::string& x,
                       const FitOptions& options) {
  const bool irwin = model.law == Law::irwin;
  std::vector<std::string> names = columns_of(model);
  names.push_back(x);
  CurveData columns{positive_numbers(data, x, irwin ? "a notch length" : "a size", irwin),
                    positive_numbers(data, options.y, "a strength"), group_rows(data, names).of_row};
  if (options.errors == Errors::relative) {
    for (double& y : columns.response) y = std::log(y);
  }
  return columns;
}

double log_likelihood(double rss, const std::vector<double>& response, Errors errors) {
  const auto n = static_cast<double>(response.size());
  const bool relative = errors == Errors::relative;
  const double floor = std::pow(resolution * (relative ? 1 : mean(response)), 2);
  const double gaussian = -n / 2 * (std::log(2 * std::numbers::pi * std::max(rss / n, floor)) + 1);
  // The density of y rather than of ln y, so that AIC can compare the two kinds of error.
  return relative ? gaussian - std::accumulate(response.begin(), response.end(), 0.0) : gaussian;
}

}  // namespace

ModelFit fit_size_effect(const Dataset& data, const Model& model, Design design, const FitOptions& options) {
  const std::string x = options.x.empty() ? std::string(law_info(model.law).x) : options.x;
  const CurveData columns = read_columns(data, model, x, options);

  std::vector<BlockFit> blocks;
  double rss = 0;
  std::size_t rank = 0;
  for (Block& block : find_blocks(design, std::vector<bool>(data.rows(), true), model)) {
    Curve curve(model.law, options.errors, data, columns, design, block);
    Minimum best = curve.fit();
    rss += best.sum_of_squares + curve.scatter_within_points();
    const std::size_t block_rank = curve.rank();
    rank += block_rank;
    blocks.push_back({std::move(block), std::move(curve), std::move(best), block_rank});
  }

  const double freedom = static_cast<double>(data.rows()) - static_cast<double>(rank);
  const Context context{options, x, freedom, std::sqrt(rss / freedom),
                        t_critical(options.confidence, freedom)};
  for (const BlockFit& block : blocks) estimate_block(block, context, design.estimates);
  const bool has_maximum = freedom > 0 && std::ranges::all_of(blocks, &Minimum::converged, &BlockFit::best);
  return {
      .model = model,
      .parameters = std::move(design.estimates),
      .rows = data.rows(),
      .parameter_count = rank + 1,
      .rss = rss,
      .log_likelihood = has_maximum ? log_likelihood(rss, columns.response, options.errors) : not_available};
}

}  // namespace firn::analysis::detail
