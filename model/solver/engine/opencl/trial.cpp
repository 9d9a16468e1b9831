#include "model/solver/engine/opencl/trial.hpp"

#include <cmath>
#include <numeric>
#include <sstream>

#include "model/solver/engine/inertia.hpp"
#include "model/solver/engine/opencl/device.hpp"

namespace firn::model::opencl {
namespace {

constexpr double trial_stretch = 0.007;

// From −1 to 1, with no pattern that the lattice has.
double scatter(std::size_t i) { return std::sin(static_cast<double>(i * i % 9973)); }

// Its rows end within a strand, and its strands within a second work-group.
Solid rough_body(const Stencil& stencil, int dimensions) {
  const Lattice lattice{dimensions, dimensions == 2 ? 37 : 9, 18, dimensions == 2 ? 1 : 5, 1};
  std::vector<float> factors(lattice.nodes());
  for (std::size_t node = 0; node < factors.size(); ++node)
    factors[node] = static_cast<float>(1 + scatter(node) / 2);
  Solid body{make_body(lattice, stencil, factors, {})};
  body.stiffness = factors;
  std::ranges::reverse(factors);
  body.critical_stretch = {trial_stretch, factors};
  return body;
}

Rig two_grips(const Lattice& lattice) {
  Rig rig{.holds = {{.axis = 1}, {.axis = 1, .travel = 1}}};
  for (std::uint32_t node = 0; node < lattice.nodes(); ++node) {
    const int row = lattice.position(node)[1];
    if (row == 0 || row == lattice.rows - 1) rig.holds[row == 0 ? 0 : 1].nodes.push_back(node);
  }
  return rig;
}

using Findings = std::vector<std::pair<const char*, std::vector<double>>>;

Findings put_through_trial(Engine& engine, const Lattice& lattice) {
  // One node is torn out, and no other bond comes near to breaking. So rounding hardly decides on any.
  constexpr double gentle = trial_stretch / 100, violent = 10 * trial_stretch;
  std::vector<double> start(lattice.nodes() * lattice.dimensions);
  for (std::size_t i = 0; i < start.size(); ++i) start[i] = gentle * scatter(i);
  start[lattice.index(lattice.columns / 2, lattice.rows / 2, lattice.layers / 2) * lattice.dimensions] =
      violent;
  engine.set_state({start});
  const StepReport first = engine.step({.drive = gentle, .drift = 0});
  const auto energy_of = []<class Real>(Stiffness<Real>* stiffness) {
    Vector<Real> x(stiffness->size()), y(stiffness->size());
    stiffness->read_displacements(x);
    stiffness->apply(x, y);
    stiffness->combine(2, x, -1, y);
    return stiffness->dot(x, y);
  };
  return {{"count of broken bonds", {static_cast<double>(first.broken.size())}},
          {"forces on the grips", first.reactions},
          {"velocities", engine.state().velocities},
          {"displacements", engine.displacements()},
          {"kinetic energy", {engine.kinetic_energy()}},
          {"stiffness", {std::visit(energy_of, engine.stiffness())}}};
}

}  // namespace

void compare_with_processor(const MakeEngine& make, const Stencil& stencil, int dimensions,
                            Precision precision) {
  const double tolerance = precision == Precision::single_precision ? 1e-4 : 1e-10;
  const Solid body = rough_body(stencil, dimensions);
  const Rig rig = two_grips(body.lattice);
  const std::vector<float> mobility = lightest_inertia(body).mobility;
  const Findings expected = put_through_trial(*make_engine(body, rig, mobility, precision, 1), body.lattice),
                 found = put_through_trial(*make(body, rig, mobility), body.lattice);
  for (std::size_t i = 0; i < found.size(); ++i) {
    const auto& [what, right] = expected[i];
    const auto square_of_error = [](double a, double b) { return (a - b) * (a - b); };
    const double error = std::sqrt(std::inner_product(right.begin(), right.end(), found[i].second.begin(),
                                                      0.0, std::plus(), square_of_error) /
                                   std::inner_product(right.begin(), right.end(), right.begin(), 0.0));
    if (error <= tolerance) continue;
    std::ostringstream message;
    message.precision(2);
    message << "on a small sample, the device differs from the processor by " << 100 * error << " % in the "
            << what;
    throw DeviceFailure(message.str());
  }
}

}  // namespace firn::model::opencl
