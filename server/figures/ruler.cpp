#include "server/figures/ruler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include "common/format.hpp"

namespace firn::figures {
namespace {

std::string tick_text(double value) {
  const std::string text = fmt::format("{:.10g}", value);
  return text.front() == '-' ? "−" + text.substr(1) : text;
}

std::vector<Tick> log_ticks(double low, double high, int count) {
  const double decades = high - low;
  std::vector<Tick> ticks;
  if (decades < 0.5) {
    ticks = ruler_between(std::pow(10, low), std::pow(10, high), count).ticks;
    for (Tick& tick : ticks) tick.place = std::log10(tick.place);
    return ticks;
  }
  auto stride = static_cast<int>(std::ceil(decades / count));
  // One label alone gives no scale.
  while (stride > 1 && std::floor(high / stride) <= std::ceil(low / stride)) --stride;
  for (auto power = static_cast<int>(std::floor(low)); power <= high; ++power) {
    for (int digit = 1; digit <= (decades > 6 ? 1 : 9); ++digit) {
      const double place = power + std::log10(digit);
      const double rank = digit == 2 || digit == 5   ? 3
                          : digit == 3 || digit == 7 ? 7
                                                     : HUGE_VAL;  // labels a decade
      const bool labelled = digit == 1 ? power % stride == 0 : rank * decades <= count + 4;
      if (place >= low && place <= high)
        ticks.push_back({place, labelled ? tick_text(digit * std::pow(10, power)) : ""});
    }
  }
  return ticks;
}

std::vector<Tick> weibull_ticks(const Axis& axis, double low, double high) {
  std::vector<Tick> ticks;
  for (const double percent :
       {1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 80.0, 95.0, 99.9}) {
    const double place = place_of(axis, percent / 100);
    const bool crowded = !ticks.empty() && place - ticks.back().place < (high - low) / 12;
    if (place >= low && place <= high && !crowded)
      ticks.push_back({place, probability_text(percent / 100 / axis.unit)});
  }
  return ticks;
}

Ruler category_ruler(const std::vector<std::string>& names) {
  Ruler ruler{-0.5, static_cast<double>(names.size()) - 0.5};
  const std::size_t stride = names.size() / 25 + 1;
  for (std::size_t i = 0; i < names.size(); i += stride)
    ruler.ticks.push_back({static_cast<double>(i), names[i]});
  return ruler;
}

}  // namespace

std::size_t Ruler::widest() const {
  std::size_t most = 0;
  for (const Tick& tick : ticks) most = std::max(most, characters(tick.text));
  return most;
}

double place_of(const Axis& axis, double value) {
  if (axis.scale == Axis::Scale::weibull) return std::log(-std::log1p(-value));
  return axis.scale == Axis::Scale::log ? std::log10(value / axis.unit) : value / axis.unit;
}

Ruler ruler_between(double low, double high, int count) {
  const double rough = (high - low) / std::max(1, count);
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  const double ratio = rough / decade;
  const double step = decade * (ratio < 1.3 ? 1 : ratio < 2.8 ? 2 : ratio < 6.5 ? 5 : 10);
  Ruler ruler{low, high};
  const double first = std::ceil(low / step - 1e-9);
  for (int i = 0; i <= 2 * count + 2 && (first + i) * step <= high + 1e-9 * step; ++i) {
    const double value = (first + i) * step + 0.0;  // the sum turns −0 into 0
    ruler.ticks.push_back({std::clamp(value, low, high), tick_text(value)});
  }
  return ruler;
}

Ruler ruler_around(const Axis& axis, const std::vector<double>& places, int count) {
  if (!axis.categories.empty()) return category_ruler(axis.categories);
  const bool linear = axis.scale == Axis::Scale::linear;
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const double place : places) {
    if (!std::isfinite(place)) continue;
    low = std::min(low, place);
    high = std::max(high, place);
  }
  if (low > high) low = high = 0;
  const bool pinned = linear && axis.from_zero && low >= 0;
  if (pinned) low = 0;
  const bool single = high - low <= 1e-7 * std::abs(high);
  const double margin = !single ? 0.06 * (high - low) : linear && high != 0 ? 0.1 * std::abs(high) : 0.5;
  if (!pinned) low -= margin;
  high += margin;
  if (linear) return ruler_between(low, high, count);
  return {low, high,
          axis.scale == Axis::Scale::log ? log_ticks(low, high, count) : weibull_ticks(axis, low, high)};
}

}  // namespace firn::figures
