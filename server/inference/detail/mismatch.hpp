#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "server/inference/calibration.hpp"
#include "server/inference/detail/emulator.hpp"

namespace firn::inference::detail {

/// Of the logarithms of some strengths. `count` is of those that broke. The deviation is Downton's, √π/2
/// times the mean distance between two values. It is unbiased for normal ones, and one weak specimen moves it
/// far less than the usual one.
struct Moments {
  double count = 0, mean = not_available, deviation = not_available;
};

/// How far the measured means and deviations lie from those that a sweep gives at any place within it.
class Mismatch {
 public:
  using Place = Emulator::Place;
  struct Score {
    double squares = 0;   ///< Chi-squared.
    double deviance = 0;  ///< -2 ln(likelihood), but for a constant.
  };

  Mismatch(const std::vector<Trial>& trials,
           const std::function<Place(const std::vector<double>&)>& place_of);

  Score at(const Place& place) const;
  std::vector<Calibration::Comparison> compare(const Place& place) const;
  bool uses_scatter() const { return uses_scatter_; }
  /// The number of figures that are compared.
  double figures() const;
  /// Of the error of a mean: finite if that comes from the measurements' own scatter.
  double freedom() const;

 private:
  struct Surfaces {
    Moments measured;
    Emulator mean;
    std::optional<Emulator> deviation;
  };

  void find_shape(const std::vector<Trial>& trials);
  void add(const Trial& trial, const std::function<Place(const std::vector<double>&)>& place_of);
  /// The variance of a sample's deviation, over the square of the true one.
  double unsteadiness(double count) const { return unsteadiness_ / (count - 1); }

  std::vector<Surfaces> trials_;
  bool uses_scatter_ = false;
  double unsteadiness_ = 0.511;  // as for normal values, which is the least
  double correlation_ = 0;       // of a sample's mean and deviation, in a skewed distribution
  double measured_squares_ = 0, measured_freedom_ = 0;
};

}  // namespace firn::inference::detail
