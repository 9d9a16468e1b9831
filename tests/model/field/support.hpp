#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

#include "model/field/gaussian_field.hpp"

namespace firn::field {

template <typename Action>
testing::AssertionResult refuses(const Action& action, const std::string& words) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    if (std::string(error.what()).find(words) != std::string::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "refused with: " << error.what();
  }
  return testing::AssertionFailure() << "not refused";
}

// The mean of independent values, and its standard error.
class Average {
 public:
  void add(double value) {
    ++count_;
    sum_ += value;
    squares_ += value * value;
  }
  double mean() const { return sum_ / count_; }
  double deviation() const { return std::sqrt((squares_ - sum_ * mean()) / (count_ - 1)); }
  double error() const { return deviation() / std::sqrt(count_); }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

// GSTools' definitions. Matern's is the elementary form that holds at nu = 3/2.
inline double closed_form(CorrelationFamily family, double h) {
  if (family == CorrelationFamily::exponential) return std::exp(-h);
  if (family == CorrelationFamily::gaussian) return std::exp(-std::numbers::pi * h * h / 4);
  return (1 + std::sqrt(1.5) * h) * std::exp(-std::sqrt(1.5) * h);
}

inline double scaled_distance(const FieldSpec& spec, const std::array<int, 3>& lag) {
  const auto& lengths = spec.correlation.lengths;
  return spec.grid.spacing * std::hypot(lag[0] / lengths[0], lag[1] / lengths[1], lag[2] / lengths[2]);
}

inline constexpr std::array families{CorrelationFamily::exponential, CorrelationFamily::gaussian,
                                     CorrelationFamily::matern};

}  // namespace firn::field
