#pragma once

#include <span>

// Loops over vectors, which give the same bits on every SIMD target.
namespace firn::model {

/// y ← a x + b y
void scale_and_add(float a, std::span<const float> x, float b, std::span<float> y);
void scale_and_add(double a, std::span<const double> x, double b, std::span<double> y);

/// x · y, for a whole number of cells' lanes.
double sum_of_products(std::span<const float> x, std::span<const float> y);
double sum_of_products(std::span<const double> x, std::span<const double> y);

template <class Real>
Real largest_magnitude(std::span<const Real> x);

}  // namespace firn::model
