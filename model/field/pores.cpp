#include "model/field/pores.hpp"

#include <algorithm>

#include "model/field/detail/cells.hpp"

namespace firn::field {

double pore_share(const std::vector<float>& values) {
  return static_cast<double>(std::ranges::count(values, 0.0F)) / static_cast<double>(values.size());
}

Chords::Chords(const Map& map) : pixels_(map.counts) {
  const std::vector<float>& values = map.values;
  const auto pores = static_cast<double>(std::ranges::count(values, 0.0F));
  if (pores == 0) return;
  std::size_t stride = 1;
  for (int axis = 0; axis < 3; stride *= pixels_[axis++]) {
    const std::size_t block = stride * pixels_[axis];
    std::size_t runs = 0, pore_runs = 0;
    for (std::size_t start = 0; start < values.size(); start += block) {
      for (std::size_t i = start; i < start + block; ++i) {
        const bool pore = values[i] == 0, begins = i < start + stride || pore != (values[i - stride] == 0);
        runs += begins ? 1 : 0;
        pore_runs += begins && pore ? 1 : 0;
      }
    }
    pore_[axis] = pores / static_cast<double>(pore_runs);
    solid_[axis] = (static_cast<double>(values.size()) - pores) / static_cast<double>(runs - pore_runs);
  }
}

std::vector<double> Chords::in_cells(const std::array<double, 3>& chords, const Cells& cells) const {
  std::vector<double> lengths;
  for (int axis = 0; axis < 3; ++axis) {
    if (pixels_[axis] > 1) lengths.push_back(chords[axis] * cells[axis] / pixels_[axis]);
  }
  return lengths;
}

bool Chords::are_under_a_cell(const Cells& cells) const {
  // The harmonic mean over the axes is the mean of all chords.
  const auto are_short = [&](const std::array<double, 3>& chords) {
    double excess = 0;
    for (const double length : in_cells(chords, cells)) excess += 1 / length - 1;
    return excess > 0;
  };
  return has_pores() && (are_short(pore_) || are_short(solid_));
}

double Chords::pore_width(const Cells& cells) const {
  std::vector<double> lengths = in_cells(pore_, cells);
  // A map of one row or column is a stack of layers, and its pores are as long as the sample.
  if (lengths.size() < 2) return std::ranges::max(cells);
  std::ranges::sort(lengths);
  return lengths[1];
}

CellAverages average_over_cells(const Map& map, const Grid& grid) {
  check(map, grid);
  const double least_share = 0.1 * (1 - pore_share(map.values));
  CellAverages cells;
  detail::for_each_cell(map, grid, [&](const detail::CellContent& cell) {
    const double share = static_cast<double>(cell.solid) / static_cast<double>(cell.solid + cell.pore);
    cells.solid_means.push_back(share < least_share ? 0 : cell.solid_mean());
    cells.solid_shares.push_back(share < least_share ? 0 : static_cast<float>(share));
  });
  return cells;
}

}  // namespace firn::field
