#include "model/specimens/parts/pressure.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>
#include <stdexcept>

#include "common/activity.hpp"

namespace firn::model {
namespace {

using Offset = std::array<int, 3>;

// A bond in one of its two directions.
struct Ray {
  std::vector<Offset> cells;  // that it runs through, after its first
  std::array<double, 3> push;
};

std::vector<Ray> rays_of(const Stencil& stencil) {
  double flux = 0;  // across a cell's face, if each bond has a force of its weight
  for (const Bond& bond : stencil.bonds) flux += bond.weight * bond.offset[0] * bond.offset[0] / bond.length;
  std::vector<Ray> rays;
  for (const Bond& bond : stencil.bonds) {
    for (const int sign : {-1, 1}) {
      Ray& ray = rays.emplace_back();
      for (int a = 0; a < 3; ++a)
        ray.push.at(a) = -sign * bond.weight * bond.offset.at(a) / bond.length / flux;
      // No sample lies on a cell's face, and every cell that it enters has one.
      const int samples = 4 * stencil.reach * stencil.reach;
      Offset last{};
      for (int i = 0; i < samples; ++i) {
        Offset cell;
        for (int a = 0; a < 3; ++a)
          cell.at(a) = static_cast<int>(std::lround(sign * bond.offset.at(a) * (i + 0.5) / samples));
        if (std::exchange(last, cell) != cell) ray.cells.push_back(cell);
      }
    }
  }
  return rays;
}

// A hold of the mean bears the sum of the forces on its nodes, so those that oppose each other would be lost.
void refuse_squeezing(const std::string& name, const PressedAreas& areas, const Hold& mean) {
  double sum = 0, sizes = 0;
  for (const std::uint32_t node : mean.nodes) {
    const double area = areas.contains(node) ? areas.at(node).at(mean.axis) : 0;
    sum += area;
    sizes += std::abs(area);
  }
  constexpr double most_lost = 1;  // in cells
  if (sizes - std::abs(sum) <= most_lost) return;
  throw std::invalid_argument(
      fmt::format("{} squeezes {}, which is held or moved on average along {}; keep that region a horizon "
                  "away from the pressed faces",
                  name, mean.name, "xyz"[mean.axis]));
}

}  // namespace

PressedAreas pressed_areas(const Lattice& lattice, const Stencil& stencil, const std::vector<bool>& solid,
                           const NodeSet& region) {
  const auto solid_at = [&](const Offset& from, const Offset& by) -> std::optional<std::size_t> {
    const int x = from[0] + by[0], y = from[1] + by[1], z = from[2] + by[2];
    if (std::min({x, y, z}) < 0 || x >= lattice.columns || y >= lattice.rows || z >= lattice.layers ||
        !solid[lattice.index(x, y, z)])
      return std::nullopt;
    return lattice.index(x, y, z);
  };
  std::vector<bool> is_pressed(lattice.nodes());
  NodeSet surface;
  for (const std::uint32_t node : region) {
    is_pressed[node] = true;
    bool is_open = false;
    for (int side = 0; side < 2 * lattice.dimensions; ++side) {
      Offset by{};
      by.at(side / 2) = side % 2 == 0 ? -1 : 1;
      is_open = is_open || !solid_at(lattice.position(node), by);
    }
    if (is_open) surface.push_back(node);
  }
  const std::vector<Ray> rays = rays_of(stencil);
  const std::vector<bool> near = nodes_around(lattice, surface, stencil.reach);
  PressedAreas areas;
  for (std::uint32_t node = 0; node < near.size(); ++node) {
    if (!near[node] || !solid[node]) continue;
    report_headway("laying out the pressure", 0, 0);
    const Offset from = lattice.position(node);
    std::array<double, 3> area{};
    for (const Ray& ray : rays) {
      std::size_t last = node;
      const bool leaves = std::ranges::any_of(ray.cells, [&](const Offset& cell) {
        const std::optional<std::size_t> next = solid_at(from, cell);
        last = next.value_or(last);
        return !next;
      });
      if (leaves && is_pressed[last]) std::ranges::transform(area, ray.push, area.begin(), std::plus());
    }
    if (area != std::array<double, 3>{}) areas.emplace_hint(areas.end(), node, area);
  }
  return areas;
}

double area_of(const PressedAreas& areas) {
  double sum = 0;
  for (const auto& [node, area] : areas) sum += std::hypot(area[0], area[1], area[2]);
  return sum;
}

// The nodes of a hold share its force equally, so those with the same area make one.
void add_pressure(const std::string& name, const PressedAreas& areas, Hold::Kind kind, double force,
                  double travel, std::vector<Hold>& holds) {
  constexpr double grain = 0x1p-26;
  for (int axis = 0; axis < 3; ++axis) {
    std::set<std::uint32_t> placed;
    for (const Hold& hold : holds) {
      if (hold.axis != axis || hold.is_smooth || is_force(hold.kind) || hold.kind == Hold::Kind::together)
        continue;
      if (hold.kind == Hold::Kind::mean) {
        if (is_force(kind) && hold.travel == 0) continue;
        refuse_squeezing(name, areas, hold);
      }
      placed.insert(hold.nodes.begin(), hold.nodes.end());
    }
    std::map<double, NodeSet> alike;
    for (const auto& [node, area] : areas) {
      const double rounded = std::round(area.at(axis) / grain) * grain;
      if (rounded != 0 && !placed.contains(node)) alike[rounded].push_back(node);
    }
    for (auto& [area, nodes] : alike) {
      const double whole = area * static_cast<double>(nodes.size());
      holds.push_back({name, std::move(nodes), axis, kind, travel * whole, force * whole, true});
    }
  }
}

}  // namespace firn::model
