#include "model/solver/engine/inertia.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/solver/body/node_sums.hpp"

namespace firn::model {
namespace {

// Adds to each node the spring constants of its bonds, times `share(bond)`. They are taken as
// stiff as the solid's stiffest mode.
template <class Share>
void add_springs(const Solid& body, int threads, std::vector<float>& sums, Share share) {
  const double stiffening = body.most_stiffening();
  add_to_both_ends(
      body, threads, sums, [&](std::size_t b, std::size_t from, std::size_t to, int count, float* springs) {
        const Bond& bond = body.stencil.bonds[b];
        const auto factor = static_cast<float>(share(bond) * bond.weight / bond.length / 2 * stiffening);
        if (factor == 0) return false;
        const std::uint32_t* bits = body.bit_plane(b) + from;
        body.find_stiffness_sums(b, from, to, count, springs);
        for (int i = 0; i < count; ++i)
          springs[i] *= static_cast<float>(static_cast<int>(bits[i] >> b % 32 & 1)) * factor;
        return true;
      });
}

// The least ratio of a node's mass to its springs, once those under it have been weighted up to it.
double weighted_ratio(const std::vector<float>& springs, const Property& density) {
  // Past this share of the nodes, weighting would only make the whole body denser.
  constexpr double most_nodes = 0.25;
  constexpr int halvings = 12;
  double nodes = 0, mass = 0, stiffness = 0, low = HUGE_VAL;
  for (std::size_t node = 0; node < springs.size(); ++node) {
    if (springs[node] == 0) continue;
    nodes += 1;
    mass += density.factor(node);
    stiffness += springs[node];
    low = std::min<double>(low, density.factor(node) / springs[node]);
  }
  // With this ratio, the stiff nodes alone would have more than the allowed mass.
  double high = (1 + most_added_mass) * mass / stiffness;
  for (int halving = 0; halving < halvings; ++halving) {
    const double ratio = std::sqrt(low * high);
    double weighted = 0, added = 0;
    for (std::size_t node = 0; node < springs.size(); ++node) {
      const double lack = std::max(0.0, ratio * springs[node] - density.factor(node));
      weighted += lack > 0 ? 1 : 0;
      added += lack;
    }
    (weighted <= most_nodes * nodes && added <= most_added_mass * mass ? low : high) = ratio;
  }
  return low;
}

}  // namespace

Inertia physical_inertia(const Solid& body, const Property& density, Stepping stepping, int threads) {
  Inertia inertia{std::vector<float>(body.lattice.nodes())};
  add_springs(body, threads, inertia.mobility, [](const Bond&) { return 1.0; });
  const std::vector<float>& springs = inertia.mobility;  // until each is replaced
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t node = 0; node < springs.size(); ++node) {
    if (body.family_size[node] > 0) least = std::min<double>(least, density.factor(node) / springs[node]);
  }
  const double ratio = stepping == Stepping::fast ? weighted_ratio(springs, density) : least;
  const double step_squared = 0.8 * 0.8 * 2 * ratio;
  inertia.time_step = std::sqrt(step_squared * density.mean * body.lattice.spacing / body.force_density);
  double real_mass = 0, added_mass = 0;
  for (std::size_t node = 0; node < springs.size(); ++node) {
    if (body.family_size[node] == 0) continue;
    const double real = density.factor(node);
    const double mass = ratio > least ? std::max(real, ratio * springs[node]) : real;
    real_mass += real;
    added_mass += mass - real;
    inertia.mobility[node] = static_cast<float>(step_squared / mass);
  }
  inertia.added_mass = added_mass > 0 ? added_mass / real_mass : 0;
  return inertia;
}

Inertia lightest_inertia(const Solid& body, int threads) {
  const int dimensions = body.lattice.dimensions;
  // Each node's block is symmetric. This is Gershgorin's bound on its largest eigenvalue.
  std::vector<std::vector<float>> bounds(dimensions, std::vector<float>(body.lattice.nodes()));
  std::vector<float> entry;
  for (int column = 0; column < dimensions; ++column) {
    for (int row = 0; row <= column; ++row) {
      entry.assign(body.lattice.nodes(), 0);
      add_springs(body, threads, entry, [=](const Bond& bond) {
        return bond.offset[row] * bond.offset[column] / (bond.length * bond.length);
      });
      const auto add_to = [&](std::vector<float>& bound) {
        for (std::size_t node = 0; node < bound.size(); ++node) bound[node] += std::abs(entry[node]);
      };
      add_to(bounds[column]);
      if (row != column) add_to(bounds[row]);
    }
  }
  std::vector<float> largest = std::move(bounds[0]);
  for (int row = 1; row < dimensions; ++row) {
    for (std::size_t node = 0; node < largest.size(); ++node)
      largest[node] = std::max(largest[node], bounds[row][node]);
  }
  // Verlet is stable while mobility × eigenvalue < 4; the margin covers the stiffness of stretched bonds.
  constexpr float margin = 0.95F;
  for (float& value : largest) value = value > 0 ? margin * 2 / value : 0;
  return {std::move(largest)};
}

void even_out_masses(const Rig& rig, std::vector<float>& mobility) {
  for (const Hold& hold : rig.holds) {
    if (hold.kind != Hold::Kind::together) continue;
    float least = HUGE_VALF;
    for (const std::uint32_t node : hold.nodes) least = std::min(least, mobility[node]);
    for (const std::uint32_t node : hold.nodes) mobility[node] = least;
  }
}

}  // namespace firn::model
