#include "model/solver/engine/simd/vector_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "model/solver/engine/simd/simd_targets.hpp"
#include "model/solver/engine/simd/slab.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/solver/engine/simd/vector_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace firn::model::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
void scale_and_add_values(Real a, const Real* x, Real b, Real* y, std::size_t size) {
  const hn::CappedTag<Real, lanes> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d))
    hn::StoreU(hn::Set(d, a) * hn::LoadU(d, x + i) + hn::Set(d, b) * hn::LoadU(d, y + i), d, y + i);
  for (; i < size; ++i) y[i] = a * x[i] + b * y[i];
}

template <class Real>
double multiply_values(const Real* x, const Real* y, std::size_t size) {
  const hn::CappedTag<Real, lanes> d;
  HWY_ALIGN Real sums[lanes];
  for (std::size_t lane = 0; lane < lanes; lane += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    for (std::size_t i = lane; i < size; i += lanes) sum = sum + hn::LoadU(d, x + i) * hn::LoadU(d, y + i);
    hn::Store(sum, d, sums + lane);
  }
  return std::accumulate(sums, sums + lanes, 0.0);
}

// Highway cannot dispatch to a template.
auto loops() {
  return std::tuple(&scale_and_add_values<float>, &scale_and_add_values<double>, &multiply_values<float>,
                    &multiply_values<double>);
}

}  // namespace firn::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace firn::model {

HWY_EXPORT(loops);

void scale_and_add(float a, std::span<const float> x, float b, std::span<float> y) {
  std::get<0>(HWY_DYNAMIC_DISPATCH(loops)())(a, x.data(), b, y.data(), y.size());
}
void scale_and_add(double a, std::span<const double> x, double b, std::span<double> y) {
  std::get<1>(HWY_DYNAMIC_DISPATCH(loops)())(a, x.data(), b, y.data(), y.size());
}
double sum_of_products(std::span<const float> x, std::span<const float> y) {
  return std::get<2>(HWY_DYNAMIC_DISPATCH(loops)())(x.data(), y.data(), x.size());
}
double sum_of_products(std::span<const double> x, std::span<const double> y) {
  return std::get<3>(HWY_DYNAMIC_DISPATCH(loops)())(x.data(), y.data(), x.size());
}

template <class Real>
Real largest_magnitude(std::span<const Real> x) {
  Real largest = 0;
#pragma omp simd reduction(max : largest)
  for (std::size_t i = 0; i < x.size(); ++i) largest = std::max(largest, std::abs(x[i]));
  return largest;
}

template float largest_magnitude(std::span<const float>);
template double largest_magnitude(std::span<const double>);

}  // namespace firn::model
#endif
