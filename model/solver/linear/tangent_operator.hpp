#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/solver/engine/simd/slab_operator.hpp"

namespace firn::model {

/// The stiffness of a body as it stands, from how its accelerations change when its nodes are nudged. Each
/// use moves them by a rounding error. Keeps a reference to the operator.
template <class Real>
class TangentOperator final : public Operator<Real> {
 public:
  /// No node is nudged further than `nudge`, in cells.
  TangentOperator(SlabOperator<Real>& body, std::size_t size, double nudge)
      : body_(body), accelerations_(size), nudge_(nudge) {
    body_.read_accelerations(accelerations_);
  }

  const std::vector<Real>& accelerations() const { return accelerations_; }

  void apply(std::span<const Real> x, std::span<Real> y) override {
    Real largest = 0;
#pragma omp simd reduction(max : largest)
    for (std::size_t i = 0; i < x.size(); ++i) largest = std::max(largest, std::abs(x[i]));
    const auto scale = static_cast<Real>(nudge_ / largest);
    body_.displace(scale, x);
    body_.read_accelerations(y);
    body_.displace(-scale, x);
    body_.combine(-1, accelerations_, 1, y);
    body_.combine(0, accelerations_, 1 / scale, y);
  }
  double dot(std::span<const Real> x, std::span<const Real> y) const override { return body_.dot(x, y); }
  void combine(Real a, std::span<const Real> x, Real b, std::span<Real> y) const override {
    body_.combine(a, x, b, y);
  }
  void constrain(std::span<Real> x) const override { body_.constrain(x); }

 private:
  SlabOperator<Real>& body_;
  std::vector<Real> accelerations_;
  double nudge_;
};

}  // namespace firn::model
