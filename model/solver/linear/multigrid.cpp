#include "model/solver/linear/multigrid.hpp"

#include <cmath>

#include "model/solver/engine/flush_denormals.hpp"

namespace firn::model {

template <class Real>
Multigrid<Real>::Multigrid(SlabOperator<Real>& body, const Slab<Real>& slab, const Rig& rig)
    : body_(body), coarse_(*slab.body, rig, slab.packed_index(0, 1, 0, 0), [&](int x, int layer, int axis) {
        return slab.packed_index(x, 0, layer, axis);
      }) {}

template <class Real>
void Multigrid<Real>::respond(std::span<Real> values) {
  // A node answers a force with this share of its mobility, besides what the grids add.
  constexpr double own_compliance = 0.7;
  coarse_.load(values);
  body_.times_mobility(static_cast<Real>(own_compliance), values);
  coarse_.add_response(values);
}

template <class Real>
SolveReport Multigrid<Real>::solve(std::vector<Real>& solution, std::vector<Real> residual, double energy,
                                   const std::function<bool()>& proceed) {
  using End = SolveReport::End;
  // The grids know of no notch, so the energy can pause for a few iterations before one opens.
  constexpr int window = 8, most_iterations = 200;
  // Of the energy. Further iterations would only magnify rounding.
  constexpr double solved_share = 1e-10;
  const FlushDenormals flush;
  std::vector<Real>& forces = residual;
  body_.times_mass(forces);
  std::vector<Real> direction(forces.size()), scratch(forces.size());
  std::vector<double> fall{0};
  double norm = HUGE_VAL;
  for (int iterations = 0; iterations < most_iterations;) {
    scratch = forces;
    respond(scratch);
    body_.keep_holds_still(scratch);
    const double next_norm = body_.plain_dot(forces, scratch);
    if (next_norm > 0 && next_norm < solved_share * (energy - fall.back()))
      return {End::converged, iterations};
    body_.combine(1, scratch, static_cast<Real>(next_norm / norm), direction);
    norm = next_norm;
    if (!proceed()) return {End::stopped, iterations};
    ++iterations;
    body_.apply(direction, scratch);
    body_.times_mass(scratch);
    const double step = -norm / body_.plain_dot(direction, scratch);
    if (!(norm > 0 && step > 0 && std::isfinite(step))) return {End::broke_down, iterations};
    body_.combine(static_cast<Real>(step), direction, 1, solution);
    body_.combine(static_cast<Real>(step), scratch, 1, forces);
    fall.push_back(fall.back() + step * norm);
    if (has_settled(fall, window, energy, false)) return {End::converged, iterations};
  }
  return {End::too_slow, most_iterations};
}

template class Multigrid<float>;
template class Multigrid<double>;

}  // namespace firn::model
