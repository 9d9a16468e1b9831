#include "model/specimens/parts/carving.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

namespace firn::model {
namespace {

// Halves the line between two places wherever the cavity may meet it. That finds a cut of a millionth of a
// cell, and gives up on a condition that only seems to hold everywhere.
bool passes_between(const Carving::Cavity& cavity, const Carving::Place& from, const Carving::Place& to) {
  constexpr int most_halvings = 64;
  std::deque<std::pair<Carving::Place, Carving::Place>> parts{{from, to}};
  // A rim that runs exactly through a node does not part it from its neighbour.
  const double shortest = 1e-6 * (to[0] - from[0] + to[1] - from[1] + to[2] - from[2]);
  for (int halvings = 0; !parts.empty() && halvings < most_halvings; parts.pop_front()) {
    const auto [start, end] = parts.front();
    if (end[0] - start[0] + end[1] - start[1] + end[2] - start[2] < shortest || !cavity.may_meet(start, end))
      continue;
    Carving::Place middle;
    std::ranges::transform(start, end, middle.begin(),
                           [](double a, double b) { return std::midpoint(a, b); });
    if (cavity.holds(middle)) return true;
    parts.insert(parts.end(), {{start, middle}, {middle, end}});
    ++halvings;
  }
  return false;
}

}  // namespace

bool Carving::take_out(const Cavity& cavity) {
  return take_out(cavity, {},
                  {lattice_.columns, lattice_.rows, cavity.varies_with_depth ? lattice_.layers : 1});
}

Carving::Place Carving::centre_of(const Cell& cell) const {
  return {(cell[0] + 0.5) * lattice_.spacing, (cell[1] + 0.5) * lattice_.spacing,
          (cell[2] + 0.5) * lattice_.spacing};
}

// The cost goes with the cavity's size, and not with the block's.
bool Carving::take_out(const Cavity& cavity, const Cell& first, const Cell& end) {
  if (!cavity.may_meet(centre_of(first), centre_of(end))) return false;
  const Cell sides{end[0] - first[0], end[1] - first[1], end[2] - first[2]};
  const auto longest = std::ranges::max_element(sides) - sides.begin();
  if (sides.at(longest) == 1) return take_out_at(cavity, first);
  Cell lower_end = end, upper_first = first;
  lower_end.at(longest) = upper_first.at(longest) = first.at(longest) + sides.at(longest) / 2;
  const bool in_lower = take_out(cavity, first, lower_end);
  return take_out(cavity, upper_first, end) || in_lower;
}

bool Carving::take_out_at(const Cavity& cavity, const Cell& cell) {
  const auto for_each_node = [&](auto visit) {
    for (int z = cell[2]; z < (cavity.varies_with_depth ? cell[2] + 1 : lattice_.layers); ++z)
      visit(static_cast<std::uint32_t>(lattice_.index(cell[0], cell[1], z)));
  };
  if (cavity.holds(centre_of(cell))) {
    for_each_node([&](std::uint32_t node) { solid_[node] = false; });
    return true;
  }
  bool shows = false;
  const Cell counts{lattice_.columns, lattice_.rows, cavity.varies_with_depth ? lattice_.layers : 1};
  for (int axis = 0; axis < 3; ++axis) {
    Cell next = cell;
    if (++next.at(axis) == counts.at(axis) || cavity.holds(centre_of(next)) ||
        !passes_between(cavity, centre_of(cell), centre_of(next)))
      continue;
    for_each_node([&](std::uint32_t node) { walls_.at(axis).push_back(node); });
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
