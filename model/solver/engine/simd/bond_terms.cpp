#include "model/solver/engine/simd/kernel.hpp"

#include <algorithm>
#include <cmath>

namespace firn::model {
namespace {

std::int32_t line_length(const Stencil& stencil, const Bond& bond) {
  return static_cast<std::int32_t>(std::ranges::count_if(stencil.bonds, [&](const Bond& other) {
    return other.offset[1] == bond.offset[1] && other.offset[2] == bond.offset[2];
  }));
}

// The coefficients of 1, e and e² in (1 − (1 + e)^−½) / e, or for mean stretches in (√(1 + e) − 1) / e.
std::array<double, 3> response_series(Pass pass, bool pressed) {
  const bool of_stretch = pass == Pass::mean_stretches;
  // Each series, its term in e³ economised over the cubic's range.
  if (!pressed && of_stretch) return {0.5, -1.0 / 8 - 5.0 / 128 * 0.75 * cubic_range * cubic_range, 1.0 / 16};
  if (!pressed) return {0.5, -3.0 / 8 - 35.0 / 128 * 0.75 * cubic_range * cubic_range, 5.0 / 16};
  // The parabola through the range's three Chebyshev points.
  const auto response = [&](double e) {
    return (of_stretch ? std::sqrt(1 + e) - 1 : 1 - 1 / std::sqrt(1 + e)) / e;
  };
  const double middle = (cubic_range + pressed_cubic_floor) / 2,
               step = (cubic_range - middle) * std::sqrt(0.75);
  const double slope = (response(middle + step) - response(middle - step)) / (2 * step);
  const double bend =
      (response(middle + step) - 2 * response(middle) + response(middle - step)) / (2 * step * step);
  return {response(middle) - slope * middle + bend * middle * middle, slope - 2 * bend * middle, bend};
}

template <class Real>
void add_terms(const Slab<Real>& slab, Pass pass, bool presses, double level, BondTerms<Real>& terms) {
  const Solid& body = *slab.body;
  const bool breaks = pass != Pass::coupled_forces;
  const double largest_stretch = body.largest_stretch();
  const auto real = [](double value) { return static_cast<Real>(value); };

  const bool linear = body.kinematics == Kinematics::linear;
  const double range = sizeof(Real) == 4 && !linear ? cubic_range : 1e30;
  // A little early, so that rounding cannot carry a bond past its critical stretch unseen.
  const double watch = level * (1 - 1e-5);
  const double stretched =
      breaks ? std::min(range, watch * largest_stretch * (linear ? 2 : 2 + largest_stretch)) : range;
  // Shortening counts for as little as it may, or a pressed body would never leave the kernel's rare path.
  const double floor = presses ? pressed_cubic_floor : -cubic_range, shortened = std::max(range, -floor);
  double shortening = stretched > 0 ? stretched / shortened : 1;
  if (const double crushing = body.crushing; breaks && crushing > 0) {
    const double crushed = crushing * (2 - std::min(1.0, crushing * largest_stretch));
    shortening = std::max(shortening, (2 + largest_stretch) / crushed);
  }

  const std::array<double, 3> series = response_series(pass, presses && !linear);
  for (const Bond& bond : body.stencil.bonds) {
    const auto [dx, dy, dz] = bond.offset;
    const double length_squared = dx * dx + dy * dy + dz * dz;
    const double inverse = 1 / length_squared;
    const double whole =
        (pass == Pass::mean_stretches ? bond.weight * bond.length : bond.weight / bond.length) / 2;
    const double weight = whole * inverse;
    terms.push_back({.line_length = line_length(body.stencil, bond),
                     .xi = {real(dx), real(dy), real(dz)},
                     .twice_xi = {real(2 * dx), real(2 * dy), real(2 * dz)},
                     .pull = {real(weight * dx / 2), real(weight * dy / 2), real(weight * dz / 2)},
                     .cubic = {real(weight * series[0]), real(weight * series[1] * inverse),
                               real(weight * series[2] * inverse * inverse)},
                     .cubic_floor = real(length_squared) * real(floor),
                     .shortening = real(-shortening),
                     .plain_limit = real(stretched * (1 - 1e-6) * length_squared),
                     .watch = real(watch * 2 * length_squared),
                     .length_squared = real(length_squared),
                     .inverse_length_squared = real(inverse),
                     .weight = real(weight),
                     .whole_weight = real(whole)});
  }
}

}  // namespace

template <class Real>
BondTerms<Real> bond_terms(const Slab<Real>& slab, bool presses, double level) {
  BondTerms<Real> terms;
  add_terms(slab, slab.coupled ? Pass::mean_stretches : Pass::forces, presses, level, terms);
  if (slab.coupled) add_terms(slab, Pass::coupled_forces, presses, level, terms);
  return terms;
}

template BondTerms<float> bond_terms(const Slab<float>&, bool, double);
template BondTerms<double> bond_terms(const Slab<double>&, bool, double);

}  // namespace firn::model
