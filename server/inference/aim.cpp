#include "server/inference/aim.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "server/inference/detail/distributions.hpp"
#include "server/inference/summary.hpp"

namespace firn::inference {

double precision_of(std::span<const double> strengths) {
  constexpr double confidence = 0.95;
  std::vector<double> known(strengths.begin(), strengths.end());
  std::erase_if(known, [](double strength) { return std::isnan(strength); });
  if (known.size() < 2) return not_available;
  const auto count = static_cast<double>(known.size());
  const double deviation = sample_deviation(known) * (1 + 1 / std::sqrt(2 * (count - 1)));
  return detail::t_critical(confidence, count - 1) * deviation / (std::sqrt(count) * std::abs(mean(known)));
}

std::int64_t realizations_wanted(const Aim& aim, std::span<const double> strengths) {
  // Each look is a chance to stop by luck, so there are few. An early estimate of the need is too rough to
  // follow far.
  constexpr double least_growth = 1.2, most_growth = 2;
  std::int64_t stage = std::min(aim.least, aim.most);
  while (stage <= std::ssize(strengths) && stage < aim.most) {
    const std::span<const double> seen = strengths.first(stage);
    const auto known = std::ranges::count_if(seen, [](double strength) { return !std::isnan(strength); });
    const double ratio =
        known < std::min(aim.least, Aim::usual_least / 2) ? HUGE_VAL : precision_of(seen) / aim.precision;
    if (known == 0 || !(ratio > 1)) break;
    const double next =
        std::ceil(static_cast<double>(stage) * std::clamp(ratio * ratio, least_growth, most_growth));
    stage = std::min(aim.most, static_cast<std::int64_t>(next));
  }
  return stage;
}

}  // namespace firn::inference
