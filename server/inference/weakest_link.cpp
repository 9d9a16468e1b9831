#include "server/inference/weakest_link.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <stdexcept>

#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/likelihood.hpp"

namespace firn::inference {
namespace {

constexpr double least_shape = 0.5, most_shape = 500;
constexpr double fewest_for_a_shape = 5;

double broken_of(const Bars& kind) {
  return static_cast<double>(std::ranges::count(kind.strengths, false, &Strength::censored));
}

// That of λ V σ^m at the statistic.
double log_hazard(Statistic statistic, double shape) {
  return statistic ? detail::variable_at(Distribution::Variable::gumbel, *statistic)
                   : shape * std::log(std::tgamma(1 + 1 / shape));
}

}  // namespace

WeakestLink::WeakestLink(std::vector<Bars> kinds, double confidence)
    : kinds_(std::move(kinds)), confidence_(confidence) {
  detail::check_confidence(confidence);
  for (const Bars& kind : kinds_) broken_ += broken_of(kind);
  if (broken_ < fewest_for_a_quantile) {
    throw std::invalid_argument(
        fmt::format("the weakest link needs {} bars that broke, and there are {}; test more",
                    fewest_for_a_quantile, broken_));
  }
  shape_ = best_shape({kinds_}).first;
  if (shape_ > 0.99 * most_shape || shape_ < 1.01 * least_shape) {
    throw std::invalid_argument(shape_ > 1 ? "the strengths have next to no scatter, so they have no Weibull "
                                             "shape; add disorder, or more digits"
                                           : "the strengths span many powers of ten; check their units");
  }
  // The prior is flat in the logarithms of the scale and of the shape. For bars of one kind that gives the
  // intervals their exact coverage (Lawless, 1978).
  constexpr int steps = 150;
  const double step = 7 / std::sqrt(broken_) / steps, best = log_likelihood();
  double total = 0;
  for (int i = -steps; i <= steps; ++i) {
    const double shape = shape_ * std::exp(i * step);
    const Sums sums = sums_at(kinds_, shape);
    total +=
        shapes_.emplace_back(Node{shape, std::exp(sums.log_likelihood - best) / shape, sums.log_exposure})
            .weight;
  }
  for (Node& node : shapes_) node.weight /= total;
}

WeakestLink::Sums WeakestLink::sums_at(std::span<const Bars> kinds, double shape) {
  Sums sums;
  std::vector<double> exposures;
  for (const Bars& kind : kinds) {
    const double log_size = kind.log_size(shape);
    for (const auto& [value, censored] : kind.strengths) {
      exposures.push_back(log_size + shape * std::log(value));
      if (censored) continue;
      sums.broken += 1;
      sums.log_likelihood += exposures.back() + std::log(shape / value);
    }
  }
  const double largest = std::ranges::max(exposures);
  double sum = 0;
  for (const double exposure : exposures) sum += std::exp(exposure - largest);
  sums.log_exposure = largest + std::log(sum);
  sums.log_likelihood += sums.broken * (std::log(sums.broken) - sums.log_exposure - 1);
  return sums;
}

std::pair<double, double> WeakestLink::best_shape(const std::vector<std::span<const Bars>>& groups) {
  constexpr int bits = 24;
  const auto [logarithm, least] = boost::math::tools::brent_find_minima(
      [&](double log_shape) {
        double sum = 0;
        for (const std::span<const Bars> group : groups)
          sum -= sums_at(group, std::exp(log_shape)).log_likelihood;
        return sum;
      },
      std::log(least_shape), std::log(most_shape), bits);
  return {std::exp(logarithm), -least};
}

double WeakestLink::log_likelihood() const { return sums_at(kinds_, shape_).log_likelihood; }

Interval WeakestLink::shape_interval() const {
  Interval interval;
  double below = 0;
  for (const Node& node : shapes_) {
    if (below <= (1 - confidence_) / 2) interval.lower = node.shape;
    if (below <= (1 + confidence_) / 2) interval.upper = node.shape;
    below += node.weight;
  }
  return interval;
}

// For a given shape, λ times the exposure has a gamma distribution.
Quantile WeakestLink::strength(const LogSize& log_size, Statistic statistic, double doubt) const {
  const auto offset = [&](double shape, double log_exposure) {
    return log_hazard(statistic, shape) - log_size(shape) + log_exposure;
  };
  const double best = (offset(shape_, sums_at(kinds_, shape_).log_exposure) - std::log(broken_)) / shape_;
  std::vector<double> offsets(shapes_.size());
  std::ranges::transform(shapes_, offsets.begin(),
                         [&](const Node& node) { return offset(node.shape, node.log_exposure); });
  const auto end = [&](double probability) {
    const auto excess = [&](double logarithm) {
      double above = 0;
      for (std::size_t i = 0; i < shapes_.size(); ++i)
        above += shapes_[i].weight *
                 detail::gamma_below(std::exp(offsets[i] - shapes_[i].shape * logarithm), broken_);
      return 1 - above - probability;
    };
    constexpr double far = 1000;
    const double found = boost::math::tools::bisect(excess, best - far, best + far, [](double a, double b) {
                           return b - a < 1e-7;
                         }).first;
    return std::exp(best + std::copysign(std::hypot(found - best, doubt), probability - 0.5));
  };
  return {std::exp(best), {end((1 - confidence_) / 2), end((1 + confidence_) / 2)}};
}

std::vector<std::span<const Bars>> WeakestLink::kinds_with(double broken) const {
  std::vector<std::span<const Bars>> kinds;
  for (const Bars& kind : kinds_) {
    if (broken_of(kind) >= broken) kinds.emplace_back(&kind, 1);
  }
  return kinds;
}

std::pair<double, double> WeakestLink::own_fit(std::size_t kind) const {
  const std::span own(&kinds_.at(kind), 1);
  if (broken_of(own[0]) < fewest_for_a_shape) return {not_available, not_available};
  const double shape = best_shape({own}).first;
  const Sums sums = sums_at(own, shape);
  return {shape, std::exp((sums.log_exposure - own[0].log_size(shape) - std::log(sums.broken)) / shape)};
}

double WeakestLink::agreement_in_shape() const {
  const std::vector<std::span<const Bars>> kinds = kinds_with(fewest_for_a_shape);
  double gain = -best_shape(kinds).second, bias = 0;
  for (const std::span<const Bars> kind : kinds) {
    gain += best_shape({kind}).second;
    bias += 1.5 / broken_of(kind[0]) / static_cast<double>(kinds.size());  // of a few bars' likelihood ratio
  }
  return detail::chi_squared_test(2 * std::max(0.0, gain) / (1 + bias),
                                  static_cast<double>(kinds.size()) - 1);
}

double WeakestLink::agreement_in_size() const {
  const std::vector<std::span<const Bars>> kinds = kinds_with(1);
  // By itself, a kind of which none broke is certain to have been so.
  const double gain = best_shape(kinds).second - log_likelihood();
  return detail::chi_squared_test(2 * std::max(0.0, gain), static_cast<double>(kinds_.size()) - 1);
}

std::vector<FamilyFit> WeakestLink::families() const {
  std::vector<Strength> all;
  for (const Bars& kind : kinds_) {
    const double factor = std::exp((kind.log_size(shape_) - kinds_[0].log_size(shape_)) / shape_);
    for (const auto& [value, censored] : kind.strengths) all.push_back({factor * value, censored});
  }
  return fit_families(all);
}

}  // namespace firn::inference
