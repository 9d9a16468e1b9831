#include "server/inference/detail/resampler.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <map>

#include "server/inference/summary.hpp"

namespace firn::inference::detail {

std::vector<std::size_t> number_units(std::span<const Observation> observations) {
  std::map<std::int64_t, std::size_t> unit_of;
  std::vector<std::size_t> units;
  std::size_t count = 0;
  for (const Observation& observation : observations) {
    const Cluster& cluster = observation.cluster;
    units.push_back(cluster ? unit_of.try_emplace(*cluster, count).first->second : count);
    if (units.back() == count) ++count;
  }
  return units;
}

Resampler::Resampler(std::span<const Observation> observations, std::span<const LoneError> lone) {
  const std::vector<std::size_t> unit_of = number_units(observations);
  std::vector<std::vector<double>> values(lone.size());
  std::vector<std::size_t> first_unit(lone.size());
  std::vector<bool> replicated(lone.size());
  boost::disjoint_sets_with_storage<> linked(observations.size());
  for (std::size_t i = 0; i < observations.size(); ++i) {
    const std::size_t point = observations[i].point;
    if (values[point].empty()) first_unit[point] = unit_of[i];
    if (unit_of[i] != first_unit[point]) replicated[point] = true;
    linked.union_set(unit_of[i], first_unit[point]);
    values[point].push_back(observations[i].value);
  }
  for (const auto& at_point : values) means_.push_back(mean(at_point));

  std::vector<Unit> units(std::ranges::max(unit_of) + 1);
  std::vector<double> freedom(units.size());
  for (std::size_t i = 0; i < observations.size(); ++i) {
    const std::size_t point = observations[i].point;
    const auto count = static_cast<double>(values[point].size());
    const double error = replicated[point] ? observations[i].value - means_[point] : lone[point].size;
    units[unit_of[i]].push_back({point, error / count});
    freedom[unit_of[i]] += lone[point].freedom / count;
  }
  std::map<std::size_t, std::size_t> stratum_of;
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    const auto [entry, added] = stratum_of.try_emplace(linked.find_set(unit), strata_.size());
    if (added) strata_.emplace_back();
    strata_[entry->second].push_back(std::move(units[unit]));
  }
  for (const auto& [unit, stratum] : stratum_of) {
    if (strata_[stratum].size() == 1) lone_freedom_ += std::min(1.0, freedom[unit]);
  }
}

std::vector<double> Resampler::draw(Random& random) const {
  std::vector<double> means = means_;
  const auto add = [&](const Unit& unit, double weight) {
    for (const Shift& shift : unit) means[shift.point] += weight * shift.size;
  };
  for (const auto& units : strata_) {
    const std::size_t n = units.size();
    if (n == 1) {
      add(units.front(), random.normal());
      continue;
    }
    for (const Unit& unit : units) add(unit, -1);
    const double weight = static_cast<double>(n) / static_cast<double>(n - 1);
    for (std::size_t i = 1; i < n; ++i) add(units[random.index(n)], weight);
  }
  return means;
}

Spread Resampler::spread(std::span<const double> weights) const {
  double variance = 0;
  double lone_variance = 0;
  double unsteadiness = 0;
  std::vector<double> influence;
  for (const auto& units : strata_) {
    influence.clear();
    for (const Unit& unit : units) {
      influence.push_back(0);
      for (const Shift& shift : unit) influence.back() += weights[shift.point] * shift.size;
    }
    if (units.size() == 1) {
      lone_variance += influence.front() * influence.front();
      continue;
    }
    const auto n = static_cast<double>(units.size());
    const double part = n * std::pow(sample_deviation(influence), 2);
    variance += part;
    unsteadiness += part * part / (n - 1);
  }
  variance += lone_variance;
  unsteadiness += lone_variance * lone_variance / std::max(1.0, lone_freedom_);
  return {std::sqrt(variance), unsteadiness > 0 ? variance * variance / unsteadiness : 1};
}

}  // namespace firn::inference::detail
