#include "model/solver/linear/conjugate_gradients.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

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
constexpr int most_windows = 1000;

}  // namespace

bool has_settled(std::span<const double> fall, int window, double first_energy, bool thorough) {
  const auto iterations = static_cast<int>(fall.size()) - 1;
  const double least_share = thorough ? least_thorough_share : least_energy_share;
  const double energy = std::max(first_energy - fall.back(), least_share * first_energy);
  if (thorough) window = std::max(window, static_cast<int>(thorough_window * iterations));
  return iterations >= window && fall.back() - fall[iterations - window] < energy_tolerance * energy;
}

template <class Real>
SolveReport conjugate_gradients(Operator<Real>& stiffness, std::vector<Real>& solution,
                                std::vector<Real> residual, const Convergence& convergence,
                                const std::function<bool()>& proceed) {
  using End = SolveReport::End;
  std::vector<Real> direction = residual;
  std::vector<Real> response(residual.size());
  double norm = stiffness.dot(residual, residual);
  const double first_norm = norm;
  double least_norm = norm;
  std::vector<double> fall{0};
  int iterations = 0;
  // With no way on, only a residual that has all but vanished is an answer. It is scaled up for that test,
  // since its squares may have underflowed.
  const auto at_dead_end = [&]() -> SolveReport {
    if (!std::isfinite(first_norm) || !std::isfinite(norm)) return {End::broke_down, iterations};
    double largest = 0;
    for (const Real value : residual) largest = std::max<double>(largest, std::abs(value));
    if (largest == 0) return {End::converged, iterations};
    stiffness.combine(static_cast<Real>(1 / largest), residual, 0, direction);
    const bool solved = stiffness.dot(direction, direction) <= solved_share * first_norm / largest / largest;
    return {solved ? End::converged : End::broke_down, iterations};
  };

  while (norm > 0) {
    if (iterations == most_windows * convergence.window) return {End::too_slow, iterations};
    if (!proceed()) return {End::stopped, iterations};
    ++iterations;
    stiffness.apply(direction, response);
    const double curvature = -stiffness.dot(direction, response);
    if (!(curvature > 0 && std::isfinite(curvature))) return at_dead_end();
    const auto step = static_cast<Real>(norm / curvature);
    stiffness.combine(step, direction, 1, solution);
    stiffness.combine(step, response, 1, residual);
    // No iteration would remove what rounding leaves there, and each would add it to the solution again.
    stiffness.constrain(residual);
    const double next_norm = stiffness.dot(residual, residual);
    fall.push_back(fall.back() + step * norm);
    if (std::isfinite(next_norm) &&
        has_settled(fall, convergence.window, convergence.energy, convergence.thorough))
      return {End::converged, iterations};
    if (convergence.ends_at_rounding && least_norm <= rounding_share * first_norm &&
        next_norm > rebound * least_norm && std::isfinite(next_norm))
      return {End::converged, iterations};
    least_norm = std::min(least_norm, next_norm);
    stiffness.combine(1, residual, static_cast<Real>(next_norm / norm), direction);
    norm = next_norm;
  }
  return at_dead_end();
}

template SolveReport conjugate_gradients(Operator<float>&, std::vector<float>&, std::vector<float>,
                                         const Convergence&, const std::function<bool()>&);
template SolveReport conjugate_gradients(Operator<double>&, std::vector<double>&, std::vector<double>,
                                         const Convergence&, const std::function<bool()>&);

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
