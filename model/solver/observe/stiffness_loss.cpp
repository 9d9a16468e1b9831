#include "model/solver/observe/stiffness_loss.hpp"

#include <algorithm>

namespace firn::model {
namespace {

bool is_still_rising(const Curve& curve) {
  constexpr double earlier = 0.95, least_rise = 1.005;
  constexpr std::size_t points = 500;
  return std::ranges::none_of(curve.thinned(points), [&](const CurvePoint& point) {
    return point.strain < earlier * curve.last().strain && least_rise * point.stress > curve.peak().stress;
  });
}

}  // namespace

// Softening alone can double the strain well before the peak, so there must also be a crack. Its band is
// about a horizon wide, and must run over a quarter of the gauge length.
GivingWay::GivingWay(const Body& body, const Rig& rig)
    : rule_(rig.gives_way), long_crack_(rig.gauge_length / 4 * body.stencil.reach * body.lattice.layers) {}

bool GivingWay::is_complete(const Curve& curve, std::optional<double> modulus,
                            std::optional<double> stress_over_opening, std::int64_t cracked_nodes) {
  constexpr double half_way = 1.5, whole_way = 2, telling_rise = 1.05;
  if (rule_ == Rig::GivesWay::never) return false;
  const CurvePoint &now = curve.last(), &peak = curve.peak();
  // A body that its preload has damaged has no modulus, and so its best secant stands in.
  if (now.strain > 0) best_secant_ = std::max(best_secant_, now.stress / now.strain);
  const double intact_stress = rule_ == Rig::GivesWay::by_opening
                                   ? stress_over_opening.value_or(0) * now.readings.opening.value_or(0)
                                   : modulus.value_or(best_secant_) * now.strain;
  if (intact_stress > half_way * peak.stress && !peak_half_way_) peak_half_way_ = peak.stress;
  if (!(intact_stress > whole_way * peak.stress && static_cast<double>(cracked_nodes) > long_crack_))
    return false;
  gradual_ = peak.stress > telling_rise * peak_half_way_.value_or(peak.stress) && is_still_rising(curve);
  return true;
}

}  // namespace firn::model
