#include "model/solver/engine/simd/vector_kernel.hpp"

#include <numeric>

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
HWY_INLINE void scale_and_add_values(Real a, const Real* x, Real b, Real* y, std::size_t size) {
  const hn::CappedTag<Real, lanes> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d))
    hn::StoreU(hn::Set(d, a) * hn::LoadU(d, x + i) + hn::Set(d, b) * hn::LoadU(d, y + i), d, y + i);
  for (; i < size; ++i) y[i] = a * x[i] + b * y[i];
}

template <class Real>
HWY_INLINE double multiply_values(const Real* x, const Real* y, std::size_t size) {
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
void add_single(float a, const float* x, float b, float* y, std::size_t size) {
  scale_and_add_values(a, x, b, y, size);
}
void add_double(double a, const double* x, double b, double* y, std::size_t size) {
  scale_and_add_values(a, x, b, y, size);
}
double multiply_single(const float* x, const float* y, std::size_t size) {
  return multiply_values(x, y, size);
}
double multiply_double(const double* x, const double* y, std::size_t size) {
  return multiply_values(x, y, size);
}

}  // namespace firn::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace firn::model {

HWY_EXPORT(add_single);
HWY_EXPORT(add_double);
HWY_EXPORT(multiply_single);
HWY_EXPORT(multiply_double);

void scale_and_add(float a, std::span<const float> x, float b, std::span<float> y) {
  HWY_DYNAMIC_DISPATCH(add_single)(a, x.data(), b, y.data(), y.size());
}
void scale_and_add(double a, std::span<const double> x, double b, std::span<double> y) {
  HWY_DYNAMIC_DISPATCH(add_double)(a, x.data(), b, y.data(), y.size());
}
double sum_of_products(std::span<const float> x, std::span<const float> y) {
  return HWY_DYNAMIC_DISPATCH(multiply_single)(x.data(), y.data(), x.size());
}
double sum_of_products(std::span<const double> x, std::span<const double> y) {
  return HWY_DYNAMIC_DISPATCH(multiply_double)(x.data(), y.data(), x.size());
}

}  // namespace firn::model
#endif
