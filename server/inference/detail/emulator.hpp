#pragma once

#include <span>
#include <vector>

#include "server/inference/detail/algebra.hpp"

namespace firn::inference::detail {

/// A smooth surface through noisy values, which knows its own error: a Gaussian process about a plane. Its
/// roughness is the likeliest of a few.
class Emulator {
 public:
  using Place = std::vector<double>;  ///< In the unit cube, or a little outside.
  struct Guess {
    double value = 0, variance = 0;
  };

  /// `noise` is the covariance of the values' errors.
  Emulator(std::vector<Place> places, std::span<const double> values, const Matrix& noise);

  Guess at(const Place& place) const;

 private:
  double kernel(const Place& first, const Place& second) const;
  /// Fits the surface with the present roughness, and returns -2 ln(likelihood).
  double condition(const std::vector<double>& values, const Matrix& noise);

  std::vector<Place> places_;
  double centre_ = 0, range_ = 1;
  double amplitude_ = 0;  // as a share of the range
  std::vector<double> lengths_;
  Whitening whitening_;
  std::vector<double> whitened_;
};

}  // namespace firn::inference::detail
