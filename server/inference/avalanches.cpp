#include "server/inference/avalanches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "common/activity.hpp"
#include "server/inference/detail/distributions.hpp"

namespace firn::inference {
namespace {

constexpr std::size_t fewest_sizes = 50;
constexpr double least_exponent = -1, most_exponent = 8;

// The sum of s^−τ exp(−rate s) from a size on, for a positive rate; or else its integral.
double weight_from(double size, double exponent, double rate, bool is_discrete) {
  constexpr int single_terms = 24;
  constexpr double negligible = 30;
  double sum = 0;
  for (int i = 0; is_discrete && i < single_terms; ++i, ++size)
    sum += std::exp(-exponent * std::log(size) - rate * size);
  // Each further term is the integral over its own unit, to a part in 10⁴ of what is left.
  if (is_discrete) size -= 0.5;
  const auto density = [&](double log_size) {
    return std::exp((1 - exponent) * log_size - rate * std::exp(log_size));
  };
  for (const double end = size + negligible / rate; size < end;) {
    const double next = std::min(3 * size, size + 3 / rate);
    sum += boost::math::quadrature::gauss<double, 7>::integrate(density, std::log(size), std::log(next));
    size = next;
  }
  return sum;
}

std::pair<double, double> least_of(const std::function<double(double)>& function, double from, double to) {
  constexpr int bits = 20;
  return boost::math::tools::brent_find_minima(function, from, to, bits);
}

// The sizes from a smallest one on, in units of it unless they are counts.
class Sizes {
 public:
  Sizes(const std::vector<std::vector<double>>& by_test, double smallest, bool is_discrete)
      : is_discrete_(is_discrete), unit_(is_discrete ? 1 : smallest), smallest_(smallest / unit_) {
    std::vector<std::pair<double, double>> tests;  // the count and the sum of logarithms of each
    double squares = 0;
    for (const std::vector<double>& test : by_test) {
      auto& [count, logs] = tests.emplace_back();
      for (const double size : test) {
        if (size < smallest) continue;
        sum_ += sorted_.emplace_back(size / unit_);
        count += 1;
        logs += std::log(size / unit_);
        squares += std::pow(std::log(size / unit_), 2);
      }
      logs_ += logs;
    }
    std::ranges::sort(sorted_);
    constexpr std::size_t fewest_tests = 5;
    double between = 0;
    for (const auto& [own, logs] : tests) between += std::pow(logs - own * logs_ / count(), 2);
    const double within = squares - logs_ * logs_ / count();
    if (tests.size() >= fewest_tests && within > 0) likeness_ = std::max(1.0, between / within);
  }

  double count() const { return static_cast<double>(sorted_.size()); }
  double unit() const { return unit_; }
  double span() const { return sorted_.back() / smallest_; }
  // Of the logarithms of the rates that are searched. A lower one is as good as none.
  Interval rates() const { return {std::log(1e-4 / count() / sorted_.back()), std::log(3 / smallest_)}; }

  // −2 ln(likelihood), as if the sizes were only as many as they are worth.
  double deviance(double exponent, double rate) const {
    const double weight = std::min(1e300, weight_from(smallest_, exponent, rate, is_discrete_));
    return 2 * (exponent * logs_ + rate * sum_ + count() * std::log(weight)) / likeness_;
  }
  // Each gives the best value of the other parameter, and the deviance there.
  std::pair<double, double> at_rate(double log_rate) const {
    return least_of([&](double exponent) { return deviance(exponent, std::exp(log_rate)); }, least_exponent,
                    most_exponent);
  }
  std::pair<double, double> at_exponent(double exponent) const {
    return least_of([&](double log_rate) { return deviance(exponent, std::exp(log_rate)); }, rates().lower,
                    rates().upper);
  }

  // Pearson's test, in bins that grow by half.
  double p_value(double exponent, double rate) const {
    constexpr double least_expected = 8;
    const double all = weight_from(smallest_, exponent, rate, is_discrete_);
    double squares = 0, bins = 0, expected_left = count(), left = count();
    for (double edge = smallest_; expected_left > 0;) {
      edge = is_discrete_ ? std::ceil(1.5 * edge) : 1.5 * edge;
      double expected = count() * weight_from(edge, exponent, rate, is_discrete_) / all;
      auto beyond = static_cast<double>(sorted_.end() - std::ranges::lower_bound(sorted_, edge));
      if (!(expected >= least_expected)) expected = beyond = 0;
      if (expected > 0 && expected_left - expected < least_expected) continue;
      squares += std::pow((left - beyond) - (expected_left - expected), 2) / (expected_left - expected);
      bins += 1;
      left = beyond;
      expected_left = expected;
    }
    return detail::chi_squared_test(squares / likeness_, bins - 3);
  }

 private:
  bool is_discrete_;
  double unit_, smallest_;
  std::vector<double> sorted_;
  double sum_ = 0, logs_ = 0;
  double likeness_ = 1;  // how many sizes of one test are worth one that is independent
};

struct Candidate {
  Sizes sizes;
  double smallest, log_rate, exponent, deviance, p_value;
};

Candidate candidate_from(const std::vector<std::vector<double>>& by_test, double smallest, bool is_discrete) {
  Sizes sizes(by_test, smallest, is_discrete);
  const double log_rate =
      least_of([&](double at) { return sizes.at_rate(at).second; }, sizes.rates().lower, sizes.rates().upper)
          .first;
  const auto [exponent, deviance] = sizes.at_rate(log_rate);
  const double p_value = sizes.p_value(exponent, std::exp(log_rate));
  return {std::move(sizes), smallest, log_rate, exponent, deviance, p_value};
}

// Where a profile rises through `level` on its way from `best` to `far`. Infinite if it does not.
double crossing(const std::function<double(double)>& profile, double level, double best, double far) {
  const auto excess = [&](double at) { return profile(at) - level; };
  if (!(excess(far) > 0 && excess(best) < 0)) return std::copysign(HUGE_VAL, far - best);
  std::uintmax_t iterations = 30;
  const auto close = [](double one, double other) { return std::abs(one - other) < 1e-4; };
  return boost::math::tools::toms748_solve(excess, std::min(best, far), std::max(best, far), close,
                                           iterations)
      .first;
}

void estimate(const Candidate& best, double confidence, AvalancheFit& fit) {
  const Sizes& sizes = best.sizes;
  const double level = best.deviance + std::pow(detail::normal_critical(confidence), 2);
  const auto of_exponent = [&](double at) { return sizes.at_exponent(at).second; };
  const auto of_rate = [&](double at) { return sizes.at_rate(at).second; };
  fit.exponent = {best.exponent,
                  {crossing(of_exponent, level, best.exponent, least_exponent),
                   crossing(of_exponent, level, best.exponent, most_exponent)}};
  const auto size_at = [&](double log_rate) { return sizes.unit() / std::exp(log_rate); };
  const bool has_none = !(of_rate(sizes.rates().lower) > level);
  fit.cutoff = {
      size_at(best.log_rate),
      {size_at(crossing(of_rate, level, best.log_rate, sizes.rates().upper)),
       has_none ? HUGE_VAL : size_at(crossing(of_rate, level, best.log_rate, sizes.rates().lower))}};
  if (!std::isfinite(fit.exponent.interval.upper - fit.exponent.interval.lower))
    fit.exponent.reason = "the sizes do not bound it; record more events";
  if (has_none || !(fit.cutoff.interval.lower > 0))
    fit.cutoff.reason = has_none ? "the sizes fit as well without any cut-off"
                                 : "the sizes do not bound it; record more events";
}

}  // namespace

double AvalancheFit::share_from(double size) const {
  const double unit = is_discrete ? 1 : smallest;
  const auto weight = [&](double from) {
    return weight_from(from / unit, best_exponent, best_rate * unit, is_discrete);
  };
  return weight(size) / weight(smallest);
}

AvalancheFit fit_avalanches(const std::vector<std::vector<double>>& by_test,
                            const AvalancheOptions& options) {
  constexpr double good_fit = 0.05, poor_fit = 0.001, least_span = 10, growth = 1.4;
  detail::check_confidence(options.confidence);
  if (options.smallest && !(*options.smallest > 0))
    throw std::invalid_argument("the smallest size must be positive");
  std::vector<double> all;
  for (const std::vector<double>& test : by_test) all.insert(all.end(), test.begin(), test.end());
  std::ranges::sort(all);
  AvalancheFit fit{.is_discrete =
                       std::ranges::all_of(all, [](double size) { return size == std::round(size); })};

  std::optional<Candidate> best;
  double from = std::max(options.smallest.value_or(all.empty() ? 0 : all.front()), options.complete_from);
  for (bool goes_on = true; goes_on; from *= growth) {
    report_headway("fitting the sizes", 0, 0);
    if (fit.is_discrete) from = std::ceil(from);
    const auto count = static_cast<std::size_t>(all.end() - std::ranges::lower_bound(all, from));
    if (!best) fit.used = count;
    if (count < fewest_sizes || (best && all.back() < least_span * from)) break;
    Candidate next = candidate_from(by_test, from, fit.is_discrete);
    goes_on = !options.smallest && next.p_value < good_fit;
    if (!best || next.p_value > best->p_value) best = std::move(next);
  }

  std::string reason =
      fmt::format("there are fewer than {} events to fit; add realizations, or disorder", fewest_sizes);
  if (best) {
    fit.smallest = best->smallest;
    fit.used = static_cast<std::size_t>(best->sizes.count());
    fit.p_value = best->p_value;
    fit.best_exponent = best->exponent;
    fit.best_rate = std::exp(best->log_rate) / best->sizes.unit();
    reason = best->sizes.span() < least_span
                 ? "the sizes span less than a decade, which cannot show a power law"
             : best->p_value < poor_fit ? "no power law with a cut-off fits the sizes"
                                        : "";
  }
  if (reason.empty()) estimate(*best, options.confidence, fit);
  for (AvalancheFit::Estimate* one : {&fit.exponent, &fit.cutoff}) {
    if (one->reason.empty()) one->reason = reason;
    if (!one->reason.empty()) one->value = not_available;
  }
  return fit;
}

}  // namespace firn::inference
