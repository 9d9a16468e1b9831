#include "model/specimens/parts/carving.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

namespace firn::model {
namespace {

// Halves the line between two places wherever the cavity may meet it. That finds a cut of a millionth of a
// cell, and gives up on a condition that only seems to hold everywhere.
bool passes_between(const Zone& cavity, const Zone::Place& from, const Zone::Place& to) {
  constexpr int most_halvings = 64;
  std::deque<std::pair<Zone::Place, Zone::Place>> parts{{from, to}};
  // A rim that runs exactly through a node does not part it from its neighbour.
  const double shortest = 1e-6 * (to[0] - from[0] + to[1] - from[1] + to[2] - from[2]);
  for (int halvings = 0; !parts.empty() && halvings < most_halvings; parts.pop_front()) {
    const auto [start, end] = parts.front();
    if (end[0] - start[0] + end[1] - start[1] + end[2] - start[2] < shortest || !cavity.may_meet(start, end))
      continue;
    Zone::Place middle;
    std::ranges::transform(start, end, middle.begin(),
                           [](double a, double b) { return std::midpoint(a, b); });
    if (cavity.holds(middle)) return true;
    parts.insert(parts.end(), {{start, middle}, {middle, end}});
    ++halvings;
  }
  return false;
}

}  // namespace

bool Carving::take_out(const Zone& cavity) {
  bool shows = false;
  cavity.for_each_cell_near(lattice_,
                            [&](const Zone::Cell& cell) { shows = take_out_at(cavity, cell) || shows; });
  return shows;
}

bool Carving::take_out_at(const Zone& cavity, const Zone::Cell& cell) {
  const Zone::Place centre = centre_of(cell, lattice_);
  if (cavity.holds(centre)) {
    cavity.for_each_node_of(lattice_, cell, [&](std::uint32_t node) { solid_[node] = false; });
    return true;
  }
  bool shows = false;
  for (int axis = 0; axis < 3; ++axis) {
    Zone::Cell next = cell;
    if (++next.at(axis) == cavity.counts(lattice_).at(axis) || cavity.holds(centre_of(next, lattice_)) ||
        !passes_between(cavity, centre, centre_of(next, lattice_)))
      continue;
    cavity.for_each_node_of(lattice_, cell, [&](std::uint32_t node) { walls_.at(axis).push_back(node); });
    shows = true;
  }
  return shows;
}

Shape Carving::shape() const {
  Shape shape{.walls = walls_};
  for (std::uint32_t node = 0; node < solid_.size(); ++node) {
    if (!solid_[node]) shape.voids.push_back(node);
  }
  for (int axis = 0; axis < 3; ++axis) {
    NodeSet& walls = shape.walls.at(axis);
    std::erase_if(walls,
                  [&](std::uint32_t node) { return !solid_[node] || !solid_[node + lattice_.stride(axis)]; });
    std::ranges::sort(walls);
  }
  return shape;
}

}  // namespace firn::model
