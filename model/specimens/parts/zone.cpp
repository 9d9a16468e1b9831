#include "model/specimens/parts/zone.hpp"

#include <algorithm>
#include <tuple>

#include "common/activity.hpp"

namespace firn::model {

void Zone::for_each_cell_near(const Lattice& lattice, const std::function<void(const Cell&)>& visit) const {
  constexpr int boxes_a_report = 1024;
  std::vector<std::pair<Cell, Cell>> boxes{{{}, counts(lattice)}};
  for (std::int64_t seen = 0; !boxes.empty(); ++seen) {
    if (seen % boxes_a_report == 0) report_headway("laying out the specimen", 0, 0);
    const auto [first, end] = boxes.back();
    boxes.pop_back();
    if (!may_meet(centre_of(first, lattice), centre_of(end, lattice))) continue;
    const Cell sides{end[0] - first[0], end[1] - first[1], end[2] - first[2]};
    const auto longest = std::ranges::max_element(sides) - sides.begin();
    if (sides.at(longest) == 1) {
      visit(first);
      continue;
    }
    Cell lower_end = end, upper_first = first;
    lower_end.at(longest) = upper_first.at(longest) = first.at(longest) + sides.at(longest) / 2;
    boxes.insert(boxes.end(), {{upper_first, end}, {first, lower_end}});
  }
}

void Zone::for_each_node_of(const Lattice& lattice, const Cell& cell,
                            const std::function<void(std::uint32_t)>& visit) const {
  for (int z = cell[2]; z < (varies_with_depth ? cell[2] + 1 : lattice.layers); ++z)
    visit(static_cast<std::uint32_t>(lattice.index(cell[0], cell[1], z)));
}

NodeSet Zone::nodes(const Lattice& lattice) const {
  std::vector<Cell> cells;
  for_each_cell_near(lattice, [&](const Cell& cell) {
    if (holds(centre_of(cell, lattice))) cells.push_back(cell);
  });
  std::ranges::sort(cells, {}, [](const Cell& cell) { return std::tuple(cell[1], cell[0], cell[2]); });
  NodeSet found;
  for (const Cell& cell : cells)
    for_each_node_of(lattice, cell, [&](std::uint32_t node) { found.push_back(node); });
  return found;
}

}  // namespace firn::model
