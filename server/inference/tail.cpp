#include "server/inference/tail.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "server/inference/detail/distributions.hpp"

namespace firn::inference {

std::optional<Quantile> empirical_quantile(std::span<const double> ascending, double probability,
                                           double confidence) {
  const auto count = std::ssize(ascending);
  const double tail = (1 - confidence) / 2;
  const std::int64_t low = detail::binomial_quantile(count, probability, tail),
                     high = count - detail::binomial_quantile(count, 1 - probability, tail);
  if (low < 1 || high >= count) return std::nullopt;
  return Quantile{quantile(ascending, probability), {ascending[low - 1], ascending[high]}};
}

Tail::Tail(const SubsetSimulation& simulation, double scale) {
  const std::vector<SubsetSimulation::Run>& runs = simulation.runs();
  const auto weakest = static_cast<std::size_t>(simulation.aim().chains());
  std::size_t chains_before = 0;
  for (const SubsetSimulation::Level& simulated : simulation.levels()) {
    if (simulated.order.empty()) break;
    const auto strength_of = [&](std::size_t place) {
      return runs[simulated.states[place]].strength.value();
    };
    const Strength bound = strength_of(simulated.order[weakest]);
    if (bound.censored) break;
    // Each sample of the first level is a chain of its own.
    const std::size_t chains = levels_.empty() ? simulated.states.size() : weakest;
    Level& level = levels_.emplace_back();
    for (const std::size_t place : simulated.order) {
      level.ascending.push_back({scale * strength_of(place).value, strength_of(place).censored});
      level.chains.push_back(place % chains);
    }
    for (const std::size_t start : simulated.starts) level.parents.push_back(start % chains_before);
    chains_before = chains;
    constexpr double least_acceptance = 0.15;
    const auto steps = static_cast<double>(simulated.states.size() - chains);
    stuck_ = stuck_ || static_cast<double>(simulated.accepted) < least_acceptance * steps;
    doubtful_ += std::ranges::count_if(runs, [&](const SubsetSimulation::Run& run) {
      return run.level == levels() && run.strength.value().censored &&
             run.strength.value().value < bound.value;
    });
  }
}

int Tail::level_with(double probability) const {
  return std::clamp(TailAim{probability}.levels(), 1, levels());
}

double Tail::strength_at(double probability) const {
  const int level = level_with(probability);
  const std::vector<Strength>& ascending = levels_[level - 1].ascending;
  const double rank = probability / probability_after(level - 1) * static_cast<double>(ascending.size());
  const double place = std::clamp(rank - 0.5, 0.0, static_cast<double>(ascending.size()) - 1.5);
  const auto below = static_cast<std::size_t>(place);
  if (ascending[below + 1].censored) return HUGE_VAL;
  return rank < 0.5
             ? 0
             : std::lerp(ascending[below].value, ascending[below + 1].value, place - std::floor(place));
}

// A chain with more than its share of weak samples raises the probability, and so tend to do the chains that
// start from it. Every pair of chains that are so related adds the product of their surpluses.
double Tail::variance(double probability, int generations) const {
  const int deepest = level_with(probability);
  const auto squares = [](const std::vector<double>& sums) {
    return std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0);
  };
  double sum = 0;
  std::vector<std::vector<double>>
      deeper;  // each chain's surplus, with that of 0, 1, ... generations after it
  for (int number = deepest; number >= 1; --number) {
    const Level& level = levels_[number - 1];
    const auto count = static_cast<double>(level.chains.size());
    const double weak = std::round(
        count * (number < deepest ? probability_after(1) : probability / probability_after(number - 1)));
    std::vector<double> own(std::ranges::max(level.chains) + 1);
    for (std::size_t rank = 0; rank < level.chains.size(); ++rank)
      own[level.chains[rank]] += (static_cast<double>(rank) < weak ? 1 / weak : 0) - 1 / count;
    std::vector families(generations + 1, own);
    for (int generation = 1; generation <= generations && number < deepest; ++generation) {
      const std::vector<std::size_t>& parents = levels_[number].parents;
      for (std::size_t child = 0; child < parents.size(); ++child)
        families[generation][parents[child]] += deeper[generation - 1][child];
      // The pairs within a child's family have been counted.
      if (generation == generations) sum -= squares(deeper[generation - 1]);
    }
    sum += squares(families.back());
    deeper = std::move(families);
  }
  return sum;
}

Quantile Tail::quantile(double probability, double confidence) const {
  // Beyond that, so few families are left that they hide their own scatter.
  constexpr int generations = 2;
  // About so many families share a level.
  const double freedom =
      std::max(1.0, static_cast<double>(levels_[0].chains.size()) / TailAim::chain_length / 4);
  const double error = std::sqrt(std::max(variance(probability, 0), variance(probability, generations)));
  const double factor = std::exp(detail::t_critical(confidence, freedom) * error);
  return {strength_at(probability), {strength_at(probability / factor), strength_at(probability * factor)}};
}

std::vector<PlotPoint> Tail::points() const {
  std::vector<PlotPoint> points;
  for (int number = levels(); number >= 1; --number) {
    const std::vector<Strength>& ascending = levels_[number - 1].ascending;
    const auto count = static_cast<double>(ascending.size());
    for (std::size_t i = ascending.size() / TailAim::chain_length - (number == levels() ? 1 : 0);
         i < ascending.size() && !ascending[i].censored; ++i)
      points.push_back(
          {ascending[i].value, probability_after(number - 1) * (static_cast<double>(i) + 0.5) / count});
  }
  return points;
}

std::vector<TailVerdict> Tail::verdicts() const {
  // A family is tried at every level, so each trial must seldom fail by chance.
  constexpr double confidence = 0.99;
  // With few chains, the errors would excuse any family.
  constexpr double most_miss = 0.2;
  std::vector<TailVerdict> verdicts;
  if (levels_.empty()) return verdicts;
  const std::vector<Strength>& fair = levels_[0].ascending;
  const auto broken = static_cast<double>(std::ranges::count(fair, false, &Strength::censored));
  for (const FamilyFit& family : fit_families(fair)) {
    TailVerdict& verdict = verdicts.emplace_back(TailVerdict{family});
    for (int level = 1; level <= levels(); ++level) {
      const double probability = probability_after(level), fitted = family.quantile(probability);
      const auto [value, interval] = quantile(probability, confidence);
      const double margin =
          std::hypot((fitted > value ? interval.upper : interval.lower) - value,
                     detail::normal_critical(confidence) * family.error(probability, broken));
      if (std::abs(fitted - value) <= std::min(margin, most_miss * value) &&
          verdict.holds_to == probability_after(level - 1))
        verdict.holds_to = probability;
      verdict.error = std::max(0.0, fitted) / value - 1;
    }
  }
  std::ranges::sort(verdicts, {}, [](const TailVerdict& verdict) {
    return std::tuple(verdict.holds_to, std::abs(verdict.error));
  });
  return verdicts;
}

}  // namespace firn::inference
