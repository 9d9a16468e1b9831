#include "server/inference/detail/mismatch.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <stdexcept>

#include "common/activity.hpp"
#include "server/inference/detail/gaussian.hpp"

namespace firn::inference::detail {
namespace {

// Of the logarithm. Less is rounding.
constexpr double least_deviation = 1e-4;

// Sorts the values, and gives each one's mean distance from the others, times √π/2.
std::vector<double> distances_of(std::vector<double>& values) {
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  std::vector<double> distances;
  double sum_below = 0;
  for (const double value : values) {
    const auto below = static_cast<double>(distances.size());
    distances.push_back((total - 2 * sum_below + (2 * below - count) * value) / (count - 1) /
                        (2 * std::numbers::inv_sqrtpi));
    sum_below += value;
  }
  return distances;
}

Moments moments_of(const std::vector<Specimen>& specimens) {
  std::vector<Strength> sample;
  std::vector<double> broken;
  for (const Specimen& specimen : specimens) {
    sample.push_back({std::log(specimen.strength), specimen.censored});
    if (!specimen.censored) broken.push_back(sample.back().value);
  }
  const auto count = static_cast<double>(broken.size());
  if (broken.size() == sample.size())
    return {count, mean(broken), count > 1 ? mean(distances_of(broken)) : not_available};
  const auto fit = sample_deviation(broken) > 0 ? fit_gaussian(sample) : std::nullopt;
  return fit ? Moments{count, fit->mean, fit->deviation * std::sqrt(count / (count - 1))} : Moments();
}

// Between the errors of the points' means, which runs on the same field tie together.
Matrix correlations_of(const std::vector<const Trial::Point*>& points, const std::vector<Moments>& moments) {
  // An estimated matrix must not claim that any difference between points is free of error.
  constexpr double shrinkage = 0.99;
  std::map<std::int64_t, std::vector<std::pair<std::size_t, double>>> by_field;
  std::vector<double> squares(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (const Specimen& run : points[i]->runs) {
      const double residual = std::log(run.strength) - moments[i].mean;
      squares[i] += residual * residual;
      if (run.cluster) by_field[*run.cluster].emplace_back(i, residual);
    }
  }
  Matrix correlations(points.size());
  for (const auto& [field, runs] : by_field) {
    for (const auto& [i, one] : runs) {
      for (const auto& [j, other] : runs)
        correlations(i, j) +=
            squares[i] * squares[j] > 0 ? shrinkage * one * other / std::sqrt(squares[i] * squares[j]) : 0;
    }
  }
  for (std::size_t i = 0; i < points.size(); ++i) correlations(i, i) = 1;
  return correlations;
}

Matrix covariance_of(const Matrix& correlations, int power, const std::vector<double>& errors) {
  Matrix covariance(errors.size());
  for (std::size_t i = 0; i < errors.size(); ++i) {
    for (std::size_t j = 0; j < errors.size(); ++j)
      covariance(i, j) = std::pow(correlations(i, j), power) * errors[i] * errors[j];
  }
  return covariance;
}

}  // namespace

Mismatch::Mismatch(const std::vector<Trial>& trials,
                   const std::function<Place(const std::vector<double>&)>& place_of) {
  find_shape(trials);
  for (const Trial& trial : trials) {
    report_headway("fitting the sweep", std::ssize(trials_), std::ssize(trials));
    add(trial, place_of);
  }
  if (!uses_scatter_ && !(measured_squares_ > least_deviation * least_deviation)) {
    throw std::invalid_argument(
        "neither the sweep nor the measurements have scatter, so nothing says how sure a value is; measure "
        "each kind of specimen several times");
  }
}

// By the jackknife, pooled over the sweep's points and the measurements.
void Mismatch::find_shape(const std::vector<Trial>& trials) {
  constexpr std::size_t fewest = 5;
  constexpr double strongest_correlation = 0.8;
  double count = 0, of_means = 0, of_both = 0, of_deviations = 0;
  const auto add_sample = [&](const std::vector<Specimen>& specimens) {
    const auto [n, centre, deviation] = moments_of(specimens);
    if (!(deviation > least_deviation) || specimens.size() < fewest ||
        std::ranges::any_of(specimens, &Specimen::censored))
      return;
    std::vector<double> values(specimens.size());
    std::ranges::transform(specimens, values.begin(),
                           [](const Specimen& one) { return std::log(one.strength); });
    const std::vector<double> distances = distances_of(values);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double on_mean = (values[i] - centre) / deviation,
                   on_deviation = 2 * (n - 1) / (n - 2) * (distances[i] / deviation - 1);
      of_means += on_mean * on_mean;
      of_both += on_mean * on_deviation;
      of_deviations += on_deviation * on_deviation;
    }
    count += n;
  };
  for (const Trial& trial : trials) {
    add_sample(trial.measured);
    for (const Trial::Point& point : trial.sweep) {
      uses_scatter_ = uses_scatter_ || moments_of(point.runs).deviation > least_deviation;
      add_sample(point.runs);
    }
  }
  if (count == 0) return;
  unsteadiness_ = std::max(unsteadiness_, of_deviations / count);
  correlation_ = std::clamp(of_both / std::sqrt(of_means * of_deviations), -strongest_correlation,
                            strongest_correlation);
}

void Mismatch::add(const Trial& trial, const std::function<Place(const std::vector<double>&)>& place_of) {
  std::vector<const Trial::Point*> points;
  std::vector<Moments> moments;
  std::vector<Place> places;
  std::vector<double> means, deviations;
  for (const Trial::Point& point : trial.sweep) {
    const Moments own = moments_of(point.runs);
    if (own.count == 0) continue;
    points.push_back(&point);
    moments.push_back(own);
    places.push_back(place_of(point.values));
    means.push_back(own.mean);
    // A point with one run has nothing random.
    deviations.push_back(own.deviation > least_deviation ? own.deviation : 0);
  }
  const Moments measured = moments_of(trial.measured);
  if (measured.count == 0)
    throw std::invalid_argument(
        "too few measured specimens of one kind broke; leave that kind out, or test them further");
  if (points.size() < 2)
    throw std::invalid_argument("too few runs of the sweep broke; raise max_strain, or wait for them");
  for (const Specimen& one : trial.measured)
    measured_squares_ += std::pow(std::log(one.strength) - measured.mean, 2);
  measured_freedom_ += measured.count - 1;

  const Matrix correlations = correlations_of(points, moments);
  std::vector<double> smoothed = deviations, errors(points.size());
  std::optional<Emulator> deviation;
  // Twice, since a point whose deviation is low by chance would otherwise count as more exact.
  for (int pass = 0; pass < 2 && uses_scatter_; ++pass) {
    for (std::size_t i = 0; i < points.size(); ++i)
      errors[i] = deviations[i] > 0 ? smoothed[i] * std::sqrt(unsteadiness(moments[i].count)) : 0;
    deviation.emplace(places, deviations, covariance_of(correlations, 2, errors));
    for (std::size_t i = 0; i < points.size(); ++i)
      smoothed[i] = std::max(deviation->at(places[i]).value, deviations[i] / 2);
  }
  for (std::size_t i = 0; i < points.size(); ++i)
    errors[i] = deviations[i] > 0 ? smoothed[i] / std::sqrt(moments[i].count) : 0;
  trials_.push_back(
      {measured, Emulator(places, means, covariance_of(correlations, 1, errors)), std::move(deviation)});
}

Mismatch::Score Mismatch::at(const Place& place) const {
  Score score;
  for (const auto& [measured, mean, deviation] : trials_) {
    const Emulator::Guess centre = mean.at(place);
    const Emulator::Guess spread =
        deviation ? deviation->at(place) : Emulator::Guess{std::sqrt(measured_squares_ / measured_freedom_)};
    const double width = std::max({spread.value, std::sqrt(spread.variance), least_deviation});
    const double mean_variance = width * width / measured.count + centre.variance;
    const double first = (measured.mean - centre.value) / std::sqrt(mean_variance);
    score.squares += first * first;
    score.deviance += std::log(mean_variance);
    if (!deviation || !(measured.deviation > least_deviation)) continue;
    // The cube root of a sample's variance is nearly normal (Wilson and Hilferty).
    const double own = 4 * unsteadiness(measured.count) / 9,
                 ratio = std::cbrt(std::pow(measured.deviation / width, 2));
    const double ratio_variance = own + 4 * spread.variance / (9 * width * width);
    const double second = (ratio - 1 + own / 4) / std::sqrt(ratio_variance);
    score.squares += std::pow(second - correlation_ * first, 2) / (1 - correlation_ * correlation_);
    score.deviance += std::log(ratio_variance / (ratio * ratio));
  }
  score.deviance += score.squares;
  return score;
}

std::vector<Calibration::Comparison> Mismatch::compare(const Place& place) const {
  std::vector<Calibration::Comparison> all;
  all.reserve(trials_.size());
  for (const auto& [measured, mean, deviation] : trials_) {
    all.push_back({static_cast<std::size_t>(measured.count), std::exp(measured.mean), measured.deviation,
                   std::exp(mean.at(place).value),
                   deviation ? std::max(0.0, deviation->at(place).value) : 0});
  }
  return all;
}

double Mismatch::figures() const {
  double count = 0;
  for (const Surfaces& trial : trials_)
    count += trial.deviation && trial.measured.deviation > least_deviation ? 2 : 1;
  return count;
}

double Mismatch::freedom() const { return uses_scatter_ ? HUGE_VAL : measured_freedom_; }

}  // namespace firn::inference::detail
