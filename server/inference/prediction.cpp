#include "server/inference/prediction.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "common/activity.hpp"
#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/fitted_rival.hpp"

namespace firn::inference {

struct Predictor::Fits : std::vector<detail::FittedRival> {};

namespace {

constexpr double one_size = 1.08;
constexpr std::size_t fewest_for_changing_scatter = 12;
// All the laws may be wrong. That adds an error to the logarithm of a prediction: a share of the change that
// is extrapolated, and a little for each factor of e in size.
constexpr double doubt_of_change = 0.08, doubt_of_distance = 0.012;
// Small samples are often log-normal, and large ones break at their weakest link. So far from the data, each
// kind of distribution keeps this weight.
constexpr double least_weight_of_a_kind = 0.2;
// Of the tests that reject the best law, and the method.
constexpr double significance = 0.01;

// What one rival says of the logarithm.
struct Part {
  double weight = 0, centre = 0, error = 0, freedom = 0;
};

// The value below which the weighted t distributions have this probability.
double mixture_quantile(const std::vector<Part>& parts, double probability) {
  const double confidence = std::max(0.5, std::abs(2 * probability - 1));
  double low = HUGE_VAL, high = -HUGE_VAL, total = 0;
  for (const Part& part : parts) {
    const double reach = detail::t_critical(confidence, part.freedom) * part.error;
    low = std::min(low, part.centre - reach);
    high = std::max(high, part.centre + reach);
    total += part.weight;
  }
  while (high - low > 1e-6 * std::max(1.0, std::abs(high))) {
    const double middle = (low + high) / 2;
    double below = 0;
    for (const Part& part : parts)
      below += part.weight * detail::t_below((middle - part.centre) / part.error, part.freedom);
    (below < probability * total ? low : high) = middle;
  }
  return (low + high) / 2;
}

void add_opinion(std::vector<Prediction::Opinion>& opinions, const std::string& law, const Part& part) {
  auto opinion = std::ranges::find(opinions, law, &Prediction::Opinion::law);
  if (opinion == opinions.end()) opinion = opinions.insert(opinion, {law});
  opinion->weight += part.weight;
  opinion->value += (part.centre - opinion->value) * part.weight / opinion->weight;
}

std::string tail_of(const detail::Rival& rival) {
  const Law& law = *rival.model.law;
  return law.name == "duxbury-distribution"                                    ? "duxbury"
         : law.distribution.value().variable == Distribution::Variable::gumbel ? "weibull"
                                                                               : "lognormal";
}

bool is_a_form(const std::string& tail) { return !tail.empty() && Prediction{.method = tail}.is_assumed(); }

// The sample's own figure, where it has one.
double observed_in(const std::vector<Specimen>& specimens, Statistic statistic) {
  if (std::ranges::any_of(specimens, &Specimen::censored)) return not_available;
  std::vector<double> strengths(specimens.size());
  std::ranges::transform(specimens, strengths.begin(), &Specimen::strength);
  if (!statistic) return mean(strengths);
  const bool within = static_cast<double>(strengths.size()) * std::min(*statistic, 1 - *statistic) >= 1;
  return within ? quantile(strengths, *statistic) : not_available;
}

}  // namespace

void check_quantile(double quantile) {
  if (quantile >= 1e-9 && quantile <= 1 - 1e-6) return;
  throw std::invalid_argument(fmt::format(
      "the quantile is {}; give a share between 1e-9 and 1, such as 0.05 for the strength that 95 % "
      "of the parts exceed",
      quantile));
}

Predictor::Predictor(std::vector<Specimen> specimens, const PredictionOptions& options)
    : specimens_(std::move(specimens)), options_(options) {
  detail::check_confidence(options.confidence);
  if (specimens_.empty()) throw std::invalid_argument("there are no strengths to predict from");
  std::ranges::stable_sort(specimens_, {}, &Specimen::size);
  size_unit_ = specimens_.back().size;
  strength_unit_ = specimens_.back().strength;
  const Specimen* first = specimens_.data();  // of its size
  for (const Specimen& specimen : specimens_) {
    const bool larger = specimen.size > one_size * first->size;
    if (larger) first = &specimen;
    level_of_.push_back(level_of_.empty() ? 0 : level_of_.back() + (larger ? 1 : 0));
    broken_ += specimen.censored ? 0 : 1;
    scatters_ = scatters_ || !same_number(specimen.strength, first->strength);
  }
  fit_rivals();
}

void Predictor::fit_rivals() {
  std::vector<Cell> x, y;
  std::vector<Cluster> clusters;
  std::vector<bool> censored;
  for (const Specimen& specimen : specimens_) {
    x.emplace_back(specimen.size / size_unit_);
    y.emplace_back(specimen.strength / strength_unit_);
    clusters.push_back(specimen.cluster);
    censored.push_back(specimen.censored);
  }
  Dataset data;
  data.add_column("x", std::move(x));
  data.add_column("y", std::move(y));
  data.set_clusters(std::move(clusters));
  data.set_censored(std::move(censored));

  Fits fits;
  for (const detail::Rival& rival : detail::rivals()) {
    report_headway("fitting the laws", &rival - detail::rivals().data(), std::ssize(detail::rivals()));
    const std::size_t needed = rival.curve_parameters;
    const bool suits = sizes() == 1 ? needed == 1 : needed == 2 || (needed > 2 && sizes() > needed + 1);
    if (!suits || broken_ <= needed || (is_a_form(options_.tail) && tail_of(rival) != options_.tail) ||
        (rival.scatter_changes && !(scatters_ && broken_ >= fewest_for_changing_scatter)))
      continue;
    if (auto fitted = detail::FittedRival::fit(rival, data, level_of_)) fits.push_back(std::move(*fitted));
  }
  fits_ = std::make_shared<const Fits>(std::move(fits));
  if (fits_->empty() || !scatters_) return;
  const detail::FittedRival& best = *std::ranges::min_element(*fits_, {}, &detail::FittedRival::aicc);
  const double freedom = static_cast<double>(sizes()) - static_cast<double>(best.rival().curve_parameters);
  no_law_fits_ = freedom > 0 && detail::chi_squared_test(best.misfit(), freedom) < significance;
  if (no_law_fits_) overdispersion_ = best.misfit() / freedom;
}

std::optional<Specimen> Predictor::stray() const {
  // In median distances of the logarithm from its median. Weibull's long lower tail gets this far one time in
  // 100,000.
  constexpr double far = 15, least_ratio = 2;
  constexpr std::size_t fewest = 3;
  std::vector<std::vector<double>> strengths(sizes());
  for (std::size_t i = 0; i < specimens_.size(); ++i)
    strengths[level_of_[i]].push_back(specimens_[i].strength);
  std::vector<double> medians(sizes()), distances;
  std::ranges::transform(strengths, medians.begin(),
                         [](const std::vector<double>& own) { return median(own); });
  std::pair<double, std::size_t> furthest;
  for (std::size_t i = 0; i < specimens_.size(); ++i) {
    if (strengths[level_of_[i]].size() < fewest || specimens_[i].censored) continue;
    distances.push_back(std::abs(std::log(specimens_[i].strength / medians[level_of_[i]])));
    furthest = std::max(furthest, {distances.back(), i});
  }
  const bool strays = furthest.first > std::log(least_ratio) && furthest.first > far * median(distances);
  return strays ? std::optional(specimens_[furthest.second]) : std::nullopt;
}

std::string Predictor::obstacle(double extrapolation, Statistic statistic) const {
  if (sizes() == 1 && extrapolation > one_size)
    return "one size says nothing of how strength changes with size; test three sizes or more";
  if (statistic && !scatters_)
    return "the strengths have no scatter, so they have no quantiles; add realizations, with disorder";
  if (statistic && broken_ < fewest_for_a_quantile)
    return fmt::format("a quantile needs {} specimens that broke, and there are {}; test more",
                       fewest_for_a_quantile, broken_);
  if (statistic && *statistic < rarest_assumed * (1 - 1e-9))
    return "no assumed tail is worth anything under 1e-6; simulate it, as with realizations = { tail = 1e-9 "
           "}";
  if (options_.tail == "duxbury" && sizes() == 1)
    return "Duxbury's distribution needs two sizes or more; choose another tail";
  return fits_->empty() ? "too few specimens broke for any law to be fitted; test more" : "";
}

std::vector<double> Predictor::weights(double extrapolation) const {
  const double least = std::ranges::min_element(*fits_, {}, &detail::FittedRival::aicc)->aicc();
  std::vector<double> logs;
  std::array<double, 2> best{-HUGE_VAL, -HUGE_VAL}, sums{};  // by kind
  for (const detail::FittedRival& fit : *fits_) {
    const double prior = fit.rival().priors.at(static_cast<std::size_t>(options_.notches));
    logs.push_back(std::log(prior) - (fit.aicc() - least) / (2 * overdispersion_));
    double& own = best.at(fit.is_weakest_link() ? 1 : 0);
    own = std::max(own, logs.back());
  }
  std::vector<double> weights;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    const std::size_t kind = (*fits_)[i].is_weakest_link() ? 1 : 0;
    sums.at(kind) += weights.emplace_back(std::exp(logs[i] - best.at(kind)));
  }
  const double margin = least_weight_of_a_kind * (1 - 1 / extrapolation);
  const double odds = sums[1] / sums[0] * std::exp(best[1] - best[0]);
  const double weakest_link = std::clamp(1 / (1 + 1 / odds), margin, 1 - margin);
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] *= (*fits_)[i].is_weakest_link() ? weakest_link / sums[1] : (1 - weakest_link) / sums[0];
  return weights;
}

std::optional<Prediction> Predictor::observed_at(double size, double probability) const {
  // With fewer specimens beyond it, a sample's own quantile is much less precise than a fitted one.
  constexpr double fewest_beyond = 20;
  const auto prediction = [](const Quantile& found, const char* method) {
    return Prediction{.value = found.value, .interval = found.interval, .method = method};
  };
  const Tail* tail = nullptr;
  for (const auto& [own_size, own] : options_.levels) {
    if (same_number(own_size, size) && (tail == nullptr || own->levels() > tail->levels())) tail = own.get();
  }
  if (tail != nullptr && options_.tail != "empirical" && probability < probability_after(1)) {
    if (!tail->reaches(probability)) return std::nullopt;
    return prediction(tail->quantile(probability, options_.confidence), "subset");
  }
  std::vector<double> strengths;
  for (const Specimen& specimen : specimens_) {
    if (std::max(specimen.size / size, size / specimen.size) > one_size) continue;
    if (specimen.censored) return std::nullopt;
    strengths.push_back(specimen.strength);
  }
  const double beyond = static_cast<double>(strengths.size()) * std::min(probability, 1 - probability);
  const bool suits = options_.tail == "empirical" || tail != nullptr ||
                     (options_.tail.empty() && sizes() == 1 && beyond >= fewest_beyond);
  if (!suits || !scatters_ || strengths.empty()) return std::nullopt;
  std::ranges::sort(strengths);
  const std::optional<Quantile> found = empirical_quantile(strengths, probability, options_.confidence);
  return found ? std::optional(prediction(*found, "empirical")) : std::nullopt;
}

Prediction Predictor::at(double size, Statistic statistic) const {
  if (!statistic || is_a_form(options_.tail)) return fitted_at(size, statistic);
  if (std::optional<Prediction> observed = observed_at(size, *statistic)) return *observed;
  if (options_.tail.empty()) return fitted_at(size, statistic);
  return {.reason = options_.tail == "subset"
                        ? "no levels reach that probability at this size; run a study with realizations such "
                          "as { tail = 1e-6 }"
                        : "an empirical quantile needs some specimens of that size beyond it, and none "
                          "unbroken; test more, or choose another tail",
          .method = options_.tail};
}

Prediction Predictor::fitted_at(double size, Statistic statistic) const {
  constexpr double negligible = 1e-4;
  const double nearest = std::clamp(size, specimens_.front().size, specimens_.back().size);
  Prediction prediction{.extrapolation = std::max(size / nearest, nearest / size)};
  prediction.reason = obstacle(prediction.extrapolation, statistic);
  if (!prediction.reason.empty()) return prediction;

  // A quantile that is rarer than any specimen lies beyond the data, as a larger size does.
  const double rarity =
      statistic ? 1 / (static_cast<double>(specimens_.size()) * std::min(*statistic, 1 - *statistic)) : 1;
  const std::vector<double> shares = weights(std::max(prediction.extrapolation, rarity));
  std::vector<Part> parts;
  double total = 0;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i] < negligible) continue;
    const detail::FittedRival& fit = (*fits_)[i];
    const double x = size / size_unit_, centre = fit.logarithm(x, statistic);
    const double doubt = doubt_of_change * std::abs(centre - fit.logarithm(nearest / size_unit_, statistic)) +
                         doubt_of_distance * std::log(prediction.extrapolation);
    const double error = std::sqrt(overdispersion_) * std::hypot(fit.error(x, statistic), doubt, 1e-9);
    if (!std::isfinite(centre + error)) continue;
    parts.push_back({shares[i], centre + std::log(strength_unit_), error, fit.freedom()});
    add_opinion(prediction.opinions, fit.rival().curve, parts.back());
    add_opinion(prediction.tails, tail_of(fit.rival()), parts.back());
    total += shares[i];
  }
  if (total < 0.5) {
    prediction.reason = "the laws that fit have no value at that size; test sizes nearer to it";
    prediction.opinions.clear();
    prediction.tails.clear();
    return prediction;
  }
  const double tail = (1 - options_.confidence) / 2;
  prediction.value = std::exp(mixture_quantile(parts, 0.5));
  prediction.interval = {std::exp(mixture_quantile(parts, tail)),
                         std::exp(mixture_quantile(parts, 1 - tail))};
  for (std::vector<Prediction::Opinion>* opinions : {&prediction.opinions, &prediction.tails}) {
    for (Prediction::Opinion& opinion : *opinions)
      opinion = {opinion.law, opinion.weight / total, std::exp(opinion.value)};
    std::ranges::stable_sort(*opinions, std::greater(), &Prediction::Opinion::weight);
  }
  prediction.method = prediction.tails[0].law;
  return prediction;
}

std::vector<std::optional<HoldOut>> Predictor::hold_out(const std::vector<Statistic>& statistics) const {
  std::vector<std::optional<HoldOut>> trials(statistics.size());
  if (sizes() < 3) return trials;
  const auto split =
      specimens_.begin() + (std::ranges::find(level_of_, level_of_.back()) - level_of_.begin());
  const Predictor others({specimens_.begin(), split}, options_), largest({split, specimens_.end()}, options_);
  const double size = largest.specimens_[largest.specimens_.size() / 2].size;
  for (std::size_t i = 0; i < statistics.size(); ++i) {
    HoldOut trial{size, others.fitted_at(size, statistics[i]),
                  observed_in(largest.specimens_, statistics[i])};
    const Prediction own = largest.fitted_at(size, statistics[i]);
    if (std::isnan(trial.observed)) trial.observed = own.value;
    const double miss = std::log(trial.predicted.value / trial.observed);
    if (std::isnan(miss)) continue;
    const auto reach = [](const Prediction& one, bool upwards) {
      return one.reason.empty() ? std::log((upwards ? one.interval.upper : one.interval.lower) / one.value)
                                : 0;
    };
    // A sample's own quantile errs more than a fitted one. An alarm should be rare, so the margin is that of
    // 99 %.
    constexpr double rough_quantile = 1.3;
    const double margin =
        detail::normal_critical(1 - significance) / detail::normal_critical(options_.confidence);
    trial.agrees =
        std::abs(miss) <= margin * std::hypot(reach(trial.predicted, miss < 0),
                                              reach(own, miss > 0) * (statistics[i] ? rough_quantile : 1));
    trials[i] = std::move(trial);
  }
  return trials;
}

Prediction between(const Prediction& first, const Prediction& second, double share) {
  if (!first.reason.empty()) return first;
  if (!second.reason.empty()) return second;
  const auto blend = [&](double one, double other) { return one * std::pow(other / one, share); };
  // As far as a parabola strays that is level at one end.
  const double bend = share * (1 - share) * std::log(second.value / first.value);
  Prediction blended{.value = blend(first.value, second.value),
                     .extrapolation = std::max(first.extrapolation, second.extrapolation),
                     .method = (first.is_assumed() == second.is_assumed() ? share < 0.5 : first.is_assumed())
                                   ? first.method
                                   : second.method};
  const auto reach = [&](double one, double other) {
    return std::exp(std::hypot(std::log(blend(one, other) / blended.value), bend));
  };
  blended.interval = {blended.value / reach(first.interval.lower, second.interval.lower),
                      blended.value * reach(first.interval.upper, second.interval.upper)};
  return blended;
}

}  // namespace firn::inference
