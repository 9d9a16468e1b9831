#include "client/machine/signals.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace firn::client {

int mend_spikes(std::vector<double>& values) {
  constexpr double least_share = 0.05, times_its_neighbours = 5;
  const auto [least, most] = std::ranges::minmax(values);
  int spikes = 0;
  for (std::size_t i = 2; i + 2 < values.size(); ++i) {
    const auto apart = [&](std::size_t one, std::size_t other) {
      return std::abs(values[one] - values[other]);
    };
    const double usual = std::max({apart(i - 2, i - 1), apart(i - 1, i + 1) / 2, apart(i + 1, i + 2)});
    if (std::min(apart(i, i - 1), apart(i, i + 1)) <=
        std::max(least_share * (most - least), times_its_neighbours * usual))
      continue;
    values[i] = std::midpoint(values[i - 1], values[i + 1]);
    ++spikes;
  }
  return spikes;
}

bool is_negative(std::span<const double> loads) {
  const auto [least, most] = std::ranges::minmax(loads);
  const double large = std::max(-least, most) / 2;
  return *std::ranges::find_if(loads, [&](double load) { return std::abs(load) >= large; }) < 0;
}

double idle_load(std::span<const double> way, std::span<const double> loads, std::size_t peak) {
  constexpr double level_share = 0.03, least_way = 0.2;
  constexpr std::size_t fewest_points = 16;
  std::size_t end = 0;
  while (end < peak && std::abs(loads[end + 1] - loads[0]) < level_share * (loads[peak] - loads[0])) ++end;
  if (end < fewest_points || !(way[end] - way[0] > least_way * (way[peak] - way[end]))) return 0;
  // The later ones may already rise.
  const std::span<const double> idle = loads.first(end / 2);
  const auto count = static_cast<double>(idle.size());
  const double mean = std::reduce(idle.begin(), idle.end()) / count;
  double variance = 0;
  for (const double load : idle) variance += std::pow(load - mean, 2) / (count - 1);
  // Neither noise nor a load that creeps up from zero stands so far from it.
  constexpr double deviations = 4;
  return std::abs(mean) > deviations * std::sqrt(variance) ? mean : 0;
}

Leg first_loading(std::span<const double> loads, std::size_t peak) {
  constexpr double unloading = 0.2, seating = 0.4;
  Leg leg;
  for (std::size_t i = 0; i <= peak; ++i) {
    const bool has_fallen = loads[leg.top] - loads[i] > unloading * loads[peak];
    if (has_fallen && loads[leg.top] > seating * loads[peak]) break;
    if (has_fallen || (leg.first > 0 && loads[i] < loads[leg.first])) leg = {i, i};
    if (loads[i] > loads[leg.top]) leg.top = i;
  }
  return leg;
}

}  // namespace firn::client
