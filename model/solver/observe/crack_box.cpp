#include "model/solver/observe/crack_box.hpp"

#include <numeric>

namespace firn::model {
namespace {

// It holds most of the damage, above all where that is strong.
Box core_of(const Lattice& lattice, const std::vector<float>& damage) {
  constexpr double share_left_out = 0.05;  // on each side
  std::array sums{std::vector<double>(lattice.columns), std::vector<double>(lattice.rows)};
  for (std::size_t line = 0, node = 0; node < damage.size(); ++line) {
    for (int x = 0; x < lattice.columns; ++x, ++node) {
      if (damage[node] == 0) continue;
      sums[0][x] += damage[node] * damage[node];
      sums[1][line % lattice.rows] += damage[node] * damage[node];
    }
  }
  Box core;
  for (int a = 0; a < 2; ++a) {
    std::partial_sum(sums[a].begin(), sums[a].end(), sums[a].begin());
    const auto reaching = [&](double share) {
      return static_cast<int>(std::ranges::upper_bound(sums[a], share * sums[a].back()) - sums[a].begin());
    };
    core.first[a] = reaching(share_left_out);
    core.end[a] = std::min(lattice.count(a), reaching(1 - share_left_out) + 1);
  }
  return core;
}

// The whole lattice, cut down along one axis to the core and so many reaches more than it needs.
Box band_of(const Body& body, const Box& core, int axis, int spare_reaches) {
  constexpr int least_reaches = 3, margins_a_length = 10;
  const int reach = body.stencil.reach;
  const int margin = std::max(least_reaches * reach, body.lattice.count(1 - axis) / margins_a_length) +
                     spare_reaches * reach;
  Box band{.end = {body.lattice.columns, body.lattice.rows}};
  band.first[axis] = std::max(0, core.first[axis] - margin);
  band.end[axis] = std::min(band.end[axis], core.end[axis] + margin);
  return band;
}

}  // namespace

Box box_around_crack(const Body& body, const std::vector<float>& damage, const Box& present) {
  const Lattice& lattice = body.lattice;
  const Box core = core_of(lattice, damage);
  if (core.empty()) return {};
  if (present.holds(band_of(body, core, 0, 0)) || present.holds(band_of(body, core, 1, 0))) return present;

  Box upright = band_of(body, core, 0, 1);
  // The kernel takes a line's nodes in sixteens, so these cost nothing.
  const int free_columns = (upright.first[0] - upright.end[0]) & 15;
  upright.first[0] = std::max(0, upright.first[0] - free_columns / 2);
  upright.end[0] = std::min(lattice.columns, upright.end[0] + (free_columns + 1) / 2);
  const auto nodes_in = [&](const Box& box) { return static_cast<double>(box.part_of(lattice).nodes()); };
  const Box least = std::ranges::min(upright, band_of(body, core, 1, 1), {}, nodes_in);
  constexpr double most_share = 0.3;
  return nodes_in(least) <= most_share * static_cast<double>(lattice.nodes()) ? least : Box();
}

}  // namespace firn::model
