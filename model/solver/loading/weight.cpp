#include "model/solver/loading/weight.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "model/solver/loading/method.hpp"

namespace firn::model {
namespace {

constexpr int vertical = 1;

// For each node of a driven fixture, the nearest free one. Any other node has itself.
std::vector<std::uint32_t> bearers_of(const Solid& body, const std::vector<bool>& held,
                                      std::vector<bool> driven) {
  const Lattice& lattice = body.lattice;
  std::vector<std::uint32_t> bearers(lattice.nodes()), front;
  std::iota(bearers.begin(), bearers.end(), 0U);
  for (const std::uint32_t node : bearers) {
    if (!held[node] && body.family_size[node] > 0) front.push_back(node);
  }
  for (std::size_t next = 0; next < front.size(); ++next) {
    const std::uint32_t node = front[next];
    for (int side = 0; side < 2 * lattice.dimensions; ++side) {
      std::array<int, 3> at = lattice.position(node);
      const int place = at.at(side / 2) += side % 2 == 0 ? -1 : 1;
      if (place < 0 || place == lattice.count(side / 2)) continue;
      const std::size_t neighbour = lattice.index(at[0], at[1], at[2]);
      if (!driven[neighbour]) continue;
      driven[neighbour] = false;
      bearers[neighbour] = bearers[node];
      front.push_back(static_cast<std::uint32_t>(neighbour));
    }
  }
  return bearers;
}

// A force on a held node would not show in its reaction. A support bears such a node anyway, but the weight
// of those that the machine drives rests on the body.
Hold weight_of(const Sample& sample, const Solid& body, const Rig& rig, const std::vector<bool>& bearing,
               double gravity) {
  const std::size_t nodes = body.lattice.nodes();
  std::vector<bool> held(nodes), driven(nodes);
  for (const Hold& hold : rig.holds) {
    if (hold.axis != vertical || is_force(hold.kind) || hold.kind == Hold::Kind::together) continue;
    for (const std::uint32_t node : hold.nodes) {
      held[node] = true;
      driven[node] = driven[node] || hold.travel != 0;
    }
  }
  Hold weight{.name = "its weight",
              .axis = vertical,
              .kind = Hold::Kind::constant,
              .is_smooth = true,
              .shares = std::vector<float>(nodes)};
  const std::vector<std::uint32_t> bearers = bearers_of(body, held, std::move(driven));
  double mass = 0;
  for (std::size_t node = 0; node < nodes; ++node) {
    const std::uint32_t bearer = bearers[node];
    if (held[bearer] || body.family_size[node] == 0 || !(bearing.empty() || bearing[bearer])) continue;
    weight.shares[bearer] += sample.density.factor(node);
    mass += sample.density.factor(node);
  }
  for (std::uint32_t node = 0; node < nodes; ++node) {
    if (weight.shares[node] > 0) weight.nodes.push_back(node);
  }
  for (float& share : weight.shares)
    share = static_cast<float>(share * static_cast<double>(weight.nodes.size()) / mass);
  weight.force = -mass * sample.density.mean * gravity * body.lattice.spacing;
  return weight;
}

// The force that the machine's own holds exert along the drive, in a linear solve.
double effort_in(const Solid& body, const Rig& rig, ElasticSolve solve, int threads) {
  const auto engine =
      make_engine(body, rig, lightest_inertia(body, threads).mobility, Precision::double_precision, threads);
  const auto attempt = [&](Solver solver) {
    solve.solver = solver;
    return solve_elastically(*engine, body, rig, solve, [] { return true; }).end ==
           SolveReport::End::converged;
  };
  if (!attempt(Solver::multigrid) && !attempt(Solver::thorough))
    throw std::runtime_error(
        "the sample is not rigid enough to find its rest under gravity; leave gravity out");
  Rig machine = rig;
  machine.load = load_on(rig.holds);
  return present_load(*engine, machine) / (solve.drive + solve.preload);
}

}  // namespace

Rig with_weight(Rig rig, const Sample& sample, const Solid& body, const std::vector<bool>& bearing,
                double gravity, int threads) {
  constexpr double linear_share = 1e-4;
  Hold weight = weight_of(sample, body, rig, bearing, gravity);
  if (weight.nodes.empty()) return rig;

  rig.load = [load = rig.load, holds = rig.holds.size()](std::span<const double> reactions) {
    return load(reactions.first(holds));
  };

  Rig weighed = rig;
  weighed.lead = 0;
  for (Hold& hold : weighed.holds) hold.force = 0;
  weighed.holds.push_back(weight);
  const double support = effort_in(body, weighed, {.preload = linear_share}, threads);
  const double stiffness = effort_in(body, weighed, {.drive = linear_drive(body, rig, 1)}, threads);
  rig.lead -= support / stiffness;
  rig.holds.push_back(std::move(weight));
  return rig;
}

}  // namespace firn::model
