#include "server/inference/trend.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/one_way.hpp"
#include "server/inference/detail/resampler.hpp"

namespace firn::inference {
namespace {

using detail::Observation;
using detail::Resampler;
using detail::Spread;

Interval around(double value, const Spread& spread, double confidence) {
  const double half = detail::t_critical(confidence, spread.freedom) * spread.standard_error;
  return {value - half, value + half};
}

// Empty unless some level has two independent values. Levels with one borrow the others' scatter.
std::optional<Resampler> scatter_of(const std::vector<Observation>& observations,
                                    const std::vector<TrendLevel>& levels) {
  const std::vector<std::size_t> unit_of = detail::number_units(observations);
  std::map<std::size_t, std::size_t> first_unit;
  bool replicated = false;
  double squares = 0;
  for (std::size_t i = 0; i < observations.size(); ++i) {
    const std::size_t level = observations[i].point;
    replicated |= first_unit.try_emplace(level, unit_of[i]).first->second != unit_of[i];
    squares += std::pow(observations[i].value - levels[level].mean, 2);
  }
  if (!replicated || squares == 0) return std::nullopt;
  const auto freedom = static_cast<double>(observations.size() - levels.size());
  const detail::LoneError lone{std::sqrt(squares / freedom), freedom / static_cast<double>(levels.size())};
  return Resampler(observations, std::vector(levels.size(), lone));
}

void fit_line(Trend& trend, const std::optional<Resampler>& scatter, double confidence) {
  const std::vector<TrendLevel>& levels = trend.levels;
  // Without scatter, repeated rows add nothing to their level.
  const auto weight = [&](const TrendLevel& level) { return scatter ? static_cast<double>(level.count) : 1; };
  double total = 0, mean_x = 0, mean_y = 0, squares_x = 0;
  for (const TrendLevel& level : levels) {
    total += weight(level);
    mean_x += (level.axis - mean_x) * (weight(level) / total);
    mean_y += (level.mean - mean_y) * (weight(level) / total);
  }
  for (const TrendLevel& level : levels) squares_x += weight(level) * std::pow(level.axis - mean_x, 2);
  std::vector<double> contrast;
  trend.slope = 0;
  for (const TrendLevel& level : levels) {
    contrast.push_back(weight(level) * (level.axis - mean_x) / squares_x);
    trend.slope += contrast.back() * (level.mean - mean_y);
  }
  Spread spread{not_available, total - 2};
  if (scatter) {
    spread = scatter->spread(contrast);
  } else if (spread.freedom > 0) {
    double squares = 0;
    for (const TrendLevel& level : levels) {
      squares += std::pow(level.mean - mean_y - trend.slope * (level.axis - mean_x), 2);
    }
    spread.standard_error = std::sqrt(squares / spread.freedom / squares_x);
  }
  trend.slope_error = spread.standard_error;
  trend.slope_interval = around(trend.slope, spread, confidence);
  trend.p_value = detail::t_test(trend.slope == 0 ? 0 : trend.slope / spread.standard_error, spread.freedom);
  if (mean_y == 0) return;
  const double to_share = (levels.back().axis - levels.front().axis) / std::abs(mean_y);
  trend.relative_change = trend.slope * to_share;
  trend.relative_change_interval = {trend.slope_interval.lower * to_share,
                                    trend.slope_interval.upper * to_share};
}

void compare_with_last(std::vector<TrendLevel>& levels, const std::optional<Resampler>& scatter,
                       double confidence) {
  const double last = levels.back().mean;
  std::vector<double> gradient(levels.size());
  for (std::size_t l = 0; l < levels.size(); ++l) {
    TrendLevel& level = levels[l];
    if (last == 0 && (scatter || level.mean != 0)) continue;
    level.difference = level.mean == last ? 0 : (level.mean - last) / std::abs(last);
    level.difference_interval = {level.difference, level.difference};
    if (!scatter || l + 1 == levels.size()) continue;
    gradient[l] = 1 / last;
    gradient.back() = -level.mean / (last * last);
    level.difference_interval = around(level.difference, scatter->spread(gradient), confidence);
    gradient[l] = 0;
  }
}

bool is_monotonic(const std::vector<TrendLevel>& levels) {
  return std::ranges::is_sorted(levels, std::less(), &TrendLevel::mean) ||
         std::ranges::is_sorted(levels, std::greater(), &TrendLevel::mean);
}

void judge(Trend& trend, bool scatters, const TrendOptions& options) {
  const std::vector<TrendLevel>& levels = trend.levels;
  const auto within = [&](const TrendLevel& level) {
    return level.difference_interval.lower >= -options.tolerance &&
           level.difference_interval.upper <= options.tolerance;
  };
  std::size_t first = levels.size() - 1;
  while (first > 0 && within(levels[first - 1])) --first;
  const std::string tolerance = fmt::format("{:g} %", 100 * options.tolerance);
  // Even a steady drift stays within the tolerance over a short enough stretch.
  const double middle = (levels.front().axis + levels.back().axis) / 2;
  if (levels[first].axis <= middle || same_number(levels[first].axis, middle)) {
    trend.verdict = Verdict::converged;
    trend.converged_from = levels[first].axis;
    trend.reason =
        fmt::format("{} stays within {} of its value at the largest {}", options.y, tolerance, options.axis);
    return;
  }
  // Two tests share the error rate.
  const double level = (1 - options.confidence) / (scatters ? 2 : 1);
  if (trend.p_value < level ||
      (scatters ? trend.one_way_p_value < level : levels.size() > 2 && is_monotonic(levels))) {
    trend.verdict = Verdict::trend;
    trend.reason =
        fmt::format("{} depends on {}, and is not shown to stay within {} over the upper half of its range",
                    options.y, options.axis, tolerance);
  } else if (scatters) {
    trend.reason = fmt::format(
        "no dependence on {} shows, but the scatter could hide one of more than {}; add realizations",
        options.axis, tolerance);
  } else {
    trend.reason = fmt::format(
        "single values differ by more than {}, but show no steady direction; add values of {} or "
        "realizations",
        tolerance, options.axis);
  }
}

void check(const Dataset& data, const TrendOptions& options) {
  if (data.rows() == 0) throw std::invalid_argument("there are no runs to test; select at least one");
  detail::check_confidence(options.confidence);
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw std::invalid_argument(
        fmt::format("the tolerance is {}; give a share between 0 and 1, such as 0.05", options.tolerance));
  }
  if (std::ranges::find(options.group_by, options.axis) != options.group_by.end()) {
    throw std::invalid_argument(
        fmt::format("'{}' is both the axis and a group; remove it from the groups", options.axis));
  }
}

}  // namespace

std::string_view verdict_name(Verdict verdict) {
  return verdict == Verdict::converged ? "converged" : verdict == Verdict::trend ? "trend" : "not decidable";
}

std::vector<Trend> test_trend(const Dataset& data, const TrendOptions& options) {
  check(data, options);
  const std::vector<double> axis = data.numbers(options.axis);
  const std::vector<double> y = data.numbers(options.y);
  const std::vector<std::size_t> level_of = group_rows(data, {options.axis}).of_row;
  const Grouping grouping = group_rows(data, options.group_by);
  std::vector<Trend> trends;
  for (const std::vector<std::size_t>& members : grouping.members()) {
    Trend& trend = trends.emplace_back(Trend{.group = grouping.groups[trends.size()]});
    std::map<std::size_t, std::vector<std::size_t>> by_level;
    for (const std::size_t row : members) by_level[level_of[row]].push_back(row);
    std::vector<Observation> observations;
    for (const auto& [level, rows] : by_level) {
      std::vector<double> values;
      for (const std::size_t row : rows) {
        values.push_back(y[row]);
        observations.push_back({trend.levels.size(), y[row], data.cluster(row)});
      }
      trend.levels.push_back({axis[rows.front()], rows.size(), mean(values), sample_deviation(values)});
    }
    if (trend.levels.size() < 2) {
      trend.reason = fmt::format("{} has a single value; sweep it over at least two", options.axis);
      continue;
    }
    const std::optional<Resampler> scatter = scatter_of(observations, trend.levels);
    fit_line(trend, scatter, options.confidence);
    compare_with_last(trend.levels, scatter, options.confidence);
    if (scatter) trend.one_way_p_value = detail::one_way_test(observations, trend.levels.size());
    judge(trend, scatter.has_value(), options);
  }
  return trends;
}

}  // namespace firn::inference
