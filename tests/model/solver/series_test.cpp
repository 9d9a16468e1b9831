// The series rule's forces and breaks, against docs/microstructures.md written down directly.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "model/solver/engine/engine.hpp"
#include "model/solver/engine/simd/simd.hpp"

namespace firn::model {
namespace {

using Offset = std::array<int, 3>;

constexpr double mean_stretch = 0.004;
// A node's bonds span up to 7 octaves here, which a CodeRange cuts into 255 steps.
constexpr double rounding = 7.0 / 255 / 2;

float strength_at(const Sample& sample, std::size_t node) {
  return sample.youngs_modulus.factor(node) * sample.critical_stretch.factor(node);
}

// Each cell has a material of its own, and one of two Poisson's ratios and crushing limits.
Sample speckled(int dimensions, bool coupled) {
  Sample sample{.lattice = {dimensions, dimensions == 2 ? 37 : 18, 13, dimensions == 2 ? 1 : 4, 1},
                .horizon = 3,
                .youngs_modulus = {1},
                .density = {1},
                .critical_stretch = {mean_stretch},
                .crack_closure = true};
  std::mt19937 random(dimensions);
  std::lognormal_distribution<float> factor(0, 0.7F);
  const Lattice& lattice = sample.lattice;
  for (std::size_t node = 0; node < lattice.nodes(); ++node) {
    sample.youngs_modulus.factors.push_back(factor(random));
    sample.critical_stretch.factors.push_back(factor(random));
    sample.phases.push_back(random() % 2);
  }
  sample.phase_laws = {{sample.elasticity(), 0},
                       {coupled ? Elasticity(dimensions, 0.15) : sample.elasticity(), 2}};
  std::vector<Link> links(lattice.nodes() * dimensions);
  const auto link_of = [&](std::size_t node) {
    return Link(strength_at(sample, node), 0, sample.phases[node]);
  };
  for (std::size_t node = 0; node < lattice.nodes(); ++node) {
    for (int a = 0; a < dimensions; ++a) {
      if (lattice.position(node)[a] + 1 < lattice.count(a))
        links[node * dimensions + a] = std::min(link_of(node), link_of(node + lattice.stride(a)));
    }
  }
  sample.links = std::make_shared<std::vector<Link>>(links);
  return sample;
}

// The share of a bond's length in a cell; zero if it only touches it, and negative if it misses it.
double share_in(const Offset& bond, const Offset& cell) {
  double enters = 0, leaves = 1;
  for (int a = 0; a < 3; ++a) {
    if (bond[a] == 0 && cell[a] != 0) return -1;
    if (bond[a] == 0) continue;
    const auto [first, last] = std::minmax({(cell[a] - 0.5) / bond[a], (cell[a] + 0.5) / bond[a]});
    enters = std::max(enters, first);
    leaves = std::min(leaves, last);
  }
  return std::abs(leaves - enters) < 1e-12 ? 0 : leaves - enters;
}

struct PlainBond {
  PlainBond(const Sample& sample, std::size_t from, const Bond& bond)
      : sample(sample), from(from), bond(bond) {
    double compliance = 0, crushing_force = HUGE_VAL;
    const auto [dx, dy, dz] = bond.offset;
    for (int z = std::min(0, dz); z <= std::max(0, dz); ++z) {
      for (int y = 0; y <= dy; ++y) {
        for (int x = std::min(0, dx); x <= std::max(0, dx); ++x) {
          const double share = share_in(bond.offset, {x, y, z});
          if (share <= 0) continue;
          compliance += share / sample.youngs_modulus.factor(node_at({x, y, z}));
          crushing_force = std::min(crushing_force, crushing_force_at(node_at({x, y, z})));
        }
      }
    }
    stiffness = 1 / compliance;
    const auto [strength, weakest] = strongest_way({});
    critical_stretch = mean_stretch * strength * compliance;
    crushing_stretch = mean_stretch * std::min(crushing_force, crushing_force_at(weakest)) * compliance;
  }

  double crushing_force_at(std::size_t node) const {
    const double crushing = sample.phase_laws[sample.phases[node]].crushing;
    return crushing > 0 ? crushing * strength_at(sample, node) : HUGE_VAL;
  }

  std::size_t node_at(const Offset& cell) const {
    const auto [x, y, z] = sample.lattice.position(from);
    return sample.lattice.index(x + cell[0], y + cell[1], z + cell[2]);
  }

  // The weakest cell on it, among the ways from face to face through cells that the bond touches.
  std::pair<double, std::size_t> strongest_way(const Offset& at) const {
    if (share_in(bond.offset, at) < 0) return {};
    std::pair<double, std::size_t> onwards{at == bond.offset ? HUGE_VAL : 0, 0};
    for (int a = 0; a < 3; ++a) {
      Offset next = at;
      next[a] += bond.offset[a] > 0 ? 1 : -1;
      if (at[a] != bond.offset[a]) onwards = std::max(onwards, strongest_way(next));
    }
    return std::min(onwards, {strength_at(sample, node_at(at)), node_at(at)});
  }

  const Sample& sample;
  std::size_t from;
  Bond bond;
  double stiffness = 0, critical_stretch = 0, crushing_stretch = 0, stretch = 0;
  std::array<double, 3> direction{};
  bool broken = false;
};

// Takes each bond's fate from the engine once it has checked that, since rounding decides on a few.
std::vector<PlainBond> strained_bonds(const Sample& sample, const Solid& body,
                                      const std::vector<double>& moved, const StepReport& report) {
  std::set<std::pair<std::size_t, std::size_t>> broken;
  for (const auto [from, to] : report.broken) broken.emplace(from, to);
  const int dimensions = sample.lattice.dimensions;
  std::vector<PlainBond> bonds;
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    for (; count-- > 0; ++from, ++to) {
      PlainBond& one = bonds.emplace_back(sample, from, body.stencil.bonds[b]);
      for (int a = 0; a < dimensions; ++a)
        one.direction[a] = one.bond.offset[a] + moved[to * dimensions + a] - moved[from * dimensions + a];
      double length = std::hypot(one.direction[0], one.direction[1], one.direction[2]);
      for (double& part : one.direction) part /= length;
      if (body.kinematics == Kinematics::linear) {
        length *=
            std::inner_product(one.direction.begin(), one.direction.end(), one.bond.offset.begin(), 0.0) /
            one.bond.length;
        for (int a = 0; a < dimensions; ++a) one.direction[a] = one.bond.offset[a] / one.bond.length;
      }
      one.stretch = length / one.bond.length - 1;
      one.broken = broken.contains({from, to});
      const double load = std::max(one.stretch / one.critical_stretch, -one.stretch / one.crushing_stretch);
      // The limit of crushing is a product of two rounded numbers, of which one spans twice as far.
      const double slack = one.stretch < 0 ? 3 * rounding : rounding;
      EXPECT_TRUE(one.broken ? load > 1 - slack : load < 1 + slack) << load;
    }
  });
  return bonds;
}

std::vector<double> plain_forces(const Sample& sample, const std::vector<PlainBond>& bonds) {
  const int dimensions = sample.lattice.dimensions;
  std::vector<double> sums(sample.lattice.nodes()), weights(sums.size()), forces(sums.size() * dimensions);
  for (const PlainBond& one : bonds) {
    for (const std::size_t end : {one.from, one.node_at(one.bond.offset)}) {
      const double weight = one.broken ? 0 : one.stiffness * one.bond.weight * one.bond.length;
      sums[end] += weight * one.stretch;
      weights[end] += weight;
    }
  }
  for (const PlainBond& one : bonds) {
    // Those that have just been crushed are slack, and the others gape.
    if (one.broken) continue;
    const std::size_t to = one.node_at(one.bond.offset);
    double stretch = one.stretch;
    for (const std::size_t end : {one.from, to})
      stretch +=
          (sample.phase_laws[sample.phases[end]].elasticity.bulk_ratio() - 1) / 2 * sums[end] / weights[end];
    for (int a = 0; a < dimensions; ++a) {
      const double force = one.stiffness * one.bond.weight * stretch * one.direction[a];
      forces[one.from * dimensions + a] += force;
      forces[to * dimensions + a] -= force;
    }
  }
  return forces;
}

void compare(const Sample& sample, Precision precision, int threads,
             Kinematics kinematics = Kinematics::exact) {
  Solid body = make_solid(sample);
  body.kinematics = kinematics;
  const Rig rig;
  const auto engine =
      make_engine(body, rig, std::vector<float>(sample.lattice.nodes(), 1), precision, threads);
  std::vector<double> moved(sample.lattice.nodes() * sample.lattice.dimensions);
  for (std::size_t i = 0; i < moved.size(); ++i)
    moved[i] = static_cast<float>(0.004 * std::sin(static_cast<double>(i * i % 9973)));
  engine->set_state({moved});
  const StepReport report = engine->step({.drift = 0});
  EXPECT_GT(std::ssize(report.broken), body.bonds / 50);
  const std::vector<double> right = plain_forces(sample, strained_bonds(sample, body, moved, report)),
                            found = engine->state().velocities;
  double error = 0, size = 0;
  for (std::size_t i = 0; i < right.size(); ++i) {
    error += std::pow(found[i] - right[i], 2);
    size += std::pow(right[i], 2);
  }
  // The root mean square of errors that are spread evenly up to that.
  EXPECT_LT(std::sqrt(error / size), rounding / std::sqrt(3));
}

TEST(SeriesRule, HasThePlainForcesAndBreaksOnEveryTarget) {
  for (const std::string& target : simd_targets()) {
    SCOPED_TRACE(target);
    choose_simd_target(target);
    for (const int dimensions : {2, 3}) {
      for (const bool coupled : {false, true}) {
        compare(speckled(dimensions, coupled), Precision::single_precision, 2);
        compare(speckled(dimensions, coupled), Precision::double_precision, 1);
        Sample uncrushed = speckled(dimensions, coupled);
        uncrushed.phase_laws[1].crushing = 0;
        compare(uncrushed, Precision::single_precision, 1, Kinematics::linear);
      }
    }
  }
  choose_simd_target("");
}

}  // namespace
}  // namespace firn::model
