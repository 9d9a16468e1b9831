#include "model/solver/linear/conjugate_gradients.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace firn::model {
namespace {

// Each iteration lowers x · K x by step × norm, and that energy is the stiffness. So its fall over a window,
// in which news crosses the body, measures the error that is left.
constexpr double energy_tolerance = 1e-5;
// Of the starting energy. What is left of a body that carries nothing is rounding, which never settles.
constexpr double least_energy_share = 1e-4, least_thorough_share = 1e-10;
// A thorough solve looks back over this share of its iterations, at least.
constexpr double thorough_window = 0.25;
// Shares of the starting norm. Under the first, a solve that can go no further has its answer all the same.
constexpr double solved_share = 1e-7;
// Under the second, only rounding is left. Where a body can slide, iterations magnify that without end, so a
// rise by `rebound` ends the solve.
constexpr double rounding_share = 1e-13, rebound = 100;
// Of the energy. Further preconditioned iterations would only magnify rounding.
constexpr double preconditioned_share = 1e-10;

// Given how far the energy had fallen before each iteration and after the last.
bool has_settled(std::span<const double> fall, const Convergence& convergence) {
  auto [first_energy, window, most_iterations, ends_at_rounding, thorough] = convergence;
  const auto iterations = static_cast<int>(fall.size()) - 1;
  const double least_share = thorough ? least_thorough_share : least_energy_share;
  const double energy =
      first_energy == 0 ? fall.back() : std::max(first_energy - fall.back(), least_share * first_energy);
  if (thorough) window = std::max(window, static_cast<int>(thorough_window * iterations));
  return iterations >= window && fall.back() - fall[iterations - window] < energy_tolerance * energy;
}

}  // namespace

template <class Real>
SolveReport conjugate_gradients(Operator<Real>& stiffness, Vector<Real>& solution, Vector<Real> residual,
                                const Convergence& convergence, const std::function<bool()>& proceed,
                                const std::function<void(Vector<Real>&)>& precondition) {
  using End = SolveReport::End;
  Vector<Real> direction(residual.size()), scratch(residual.size());
  const Vector<Real>& guess = precondition ? scratch : residual;
  double norm = 0, first_norm = 0, least_norm = HUGE_VAL;
  std::vector<double> fall{0};
  int iterations = 0;
  // With no way on, only a residual that has all but vanished is an answer. It is scaled up for that test,
  // since its squares may have underflowed.
  const auto at_dead_end = [&]() -> SolveReport {
    if (precondition || !std::isfinite(first_norm) || !std::isfinite(norm))
      return {End::broke_down, iterations};
    const double largest = stiffness.largest(residual);
    if (largest == 0) return {End::converged, iterations};
    stiffness.combine(static_cast<Real>(1 / largest), residual, 0, direction);
    const bool solved = stiffness.dot(direction, direction) <= solved_share * first_norm / largest / largest;
    return {solved ? End::converged : End::broke_down, iterations};
  };

  while (!has_settled(fall, convergence)) {
    if (precondition) precondition(scratch = residual);
    const double last_norm = std::exchange(norm, stiffness.dot(residual, guess));
    if (iterations == 0) first_norm = norm;
    if (precondition ? norm > 0 && norm < preconditioned_share * (convergence.energy - fall.back())
                     : convergence.ends_at_rounding && least_norm <= rounding_share * first_norm &&
                           norm > rebound * least_norm && std::isfinite(norm))
      break;
    if (!precondition && !(norm > 0)) return at_dead_end();
    least_norm = std::min(least_norm, norm);
    if (iterations == convergence.most_iterations) return {End::too_slow, iterations};
    if (!proceed()) return {End::stopped, iterations};
    stiffness.combine(1, guess, static_cast<Real>(iterations++ > 0 ? norm / last_norm : 0), direction);
    stiffness.apply(direction, scratch);
    const double curvature = -stiffness.dot(direction, scratch), step = norm / curvature;
    if (!(norm > 0 && curvature > 0 && std::isfinite(curvature))) return at_dead_end();
    stiffness.combine(static_cast<Real>(step), direction, 1, solution);
    stiffness.combine(static_cast<Real>(step), scratch, 1, residual);
    // No iteration would remove what rounding leaves there, and each would add it to the solution again.
    stiffness.constrain(residual);
    // Which step counts here is part of the numerical version.
    fall.push_back(fall.back() + (precondition ? step : static_cast<Real>(step)) * norm);
  }
  return {End::converged, iterations};
}

template SolveReport conjugate_gradients(Operator<float>&, Vector<float>&, Vector<float>, const Convergence&,
                                         const std::function<bool()>&,
                                         const std::function<void(Vector<float>&)>&);
template SolveReport conjugate_gradients(Operator<double>&, Vector<double>&, Vector<double>,
                                         const Convergence&, const std::function<bool()>&,
                                         const std::function<void(Vector<double>&)>&);

void require_sound(const SolveReport& report) {
  if (report.end == SolveReport::End::too_slow)
    throw std::runtime_error("the static solve did not converge; use loading = \"dynamic\" for this sample");
  if (report.end == SolveReport::End::broke_down) {
    throw std::runtime_error(
        "the static solve broke down, as it does when a sample is not rigid or its contrast is extreme; use "
        "precision = \"double\" or loading = \"dynamic\" for this sample");
  }
}

}  // namespace firn::model
