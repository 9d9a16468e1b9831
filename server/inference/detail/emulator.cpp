#include "server/inference/detail/emulator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "server/inference/summary.hpp"

namespace firn::inference::detail {
namespace {

// In units of the values' range, and of the cube's side.
constexpr double plane_variance = 25, jitter = 1e-6;
// Noise can hide a bend, so even the smoothest choice allows one of a few per cent.
const std::vector<double> amplitudes{0.5, 1.5}, smooth_lengths{0.5, 0.9, 1.4};
// Two values along an axis cannot show how the surface bends between them.
const std::vector<double> blind_lengths{0.9};

}  // namespace

Emulator::Emulator(std::vector<Place> places, std::span<const double> values, const Matrix& noise)
    : places_(std::move(places)), centre_(mean(values)) {
  const auto [least, most] = std::ranges::minmax(values);
  range_ = std::max(most - least, 1e-9);
  std::vector<double> scaled;
  Matrix scaled_noise(noise.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    scaled.push_back((values[i] - centre_) / range_);
    for (std::size_t j = 0; j < values.size(); ++j) scaled_noise(i, j) = noise(i, j) / (range_ * range_);
  }

  lengths_.resize(places_[0].size());
  std::vector<std::pair<double*, const std::vector<double>*>> settings{{&amplitude_, &amplitudes}};
  for (std::size_t axis = 0; axis < lengths_.size(); ++axis) {
    std::set<double> levels;
    for (const Place& place : places_) levels.insert(place[axis]);
    settings.emplace_back(&lengths_[axis], levels.size() < 3 ? &blind_lengths : &smooth_lengths);
  }
  for (const auto& [setting, choices] : settings) *setting = (*choices)[(choices->size() - 1) / 2];
  for (int sweep = 0; sweep < 2; ++sweep) {
    for (const auto& [setting, choices] : settings) {
      std::pair best(HUGE_VAL, *setting);
      for (const double choice : *choices) {
        *setting = choice;
        best = std::min(best, {condition(scaled, scaled_noise), choice});
      }
      *setting = best.second;
    }
  }
  condition(scaled, scaled_noise);
}

double Emulator::kernel(const Place& first, const Place& second) const {
  double plane = 1, distance = 0;
  for (std::size_t axis = 0; axis < first.size(); ++axis) {
    plane += (first[axis] - 0.5) * (second[axis] - 0.5);
    const double apart = (first[axis] - second[axis]) / lengths_[axis];
    distance += apart * apart;
  }
  return plane_variance * plane + amplitude_ * amplitude_ * std::exp(-distance / 2);
}

double Emulator::condition(const std::vector<double>& values, const Matrix& noise) {
  Matrix covariance = noise;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    for (std::size_t j = 0; j < places_.size(); ++j) covariance(i, j) += kernel(places_[i], places_[j]);
    covariance(i, i) += jitter;
  }
  whitening_ = whiten(covariance);
  whitened_ = multiply(whitening_.matrix, values);
  return std::inner_product(whitened_.begin(), whitened_.end(), whitened_.begin(),
                            whitening_.log_determinant);
}

Emulator::Guess Emulator::at(const Place& place) const {
  std::vector<double> links(places_.size());
  std::ranges::transform(places_, links.begin(), [&](const Place& known) { return kernel(place, known); });
  links = multiply(whitening_.matrix, links);
  const double explained = std::inner_product(links.begin(), links.end(), links.begin(), 0.0);
  return {centre_ + range_ * std::inner_product(links.begin(), links.end(), whitened_.begin(), 0.0),
          range_ * range_ * std::max(jitter, kernel(place, place) - explained)};
}

}  // namespace firn::inference::detail
