#pragma once

#include <array>
#include <vector>

#include "model/field/map.hpp"

// A map's pores, beside the cells of a lattice.
namespace firn::field {

// The share of values that are 0.
double pore_share(const std::vector<float>& values);

// The mean lengths over which a line along an axis stays in a pore, and in the solid.
class Chords {
 public:
  using Cells = std::array<double, 3>;  // over which the map is stretched

  explicit Chords(const Map& map);

  bool has_pores() const { return pore_[0] > 0; }
  // Whether the typical pore or strut is thinner than a cell. Not without pores.
  bool are_under_a_cell(const Cells& cells) const;
  // In cells. It is the second shortest chord, so that a crack counts by its length and not by its gap.
  double pore_width(const Cells& cells) const;

 private:
  // The axes along which the map has more than one pixel.
  std::vector<double> in_cells(const std::array<double, 3>& chords, const Cells& cells) const;

  std::array<int, 3> pixels_;
  std::array<double, 3> pore_{}, solid_{};  // in pixels; 0 without pores
};

struct CellAverages {
  std::vector<float> solid_means, solid_shares;
};

// As `resample`, but a cell is a pore only if it has less than a tenth of the map's share of solid. So light
// a node would shorten every time step.
CellAverages average_over_cells(const Map& map, const Grid& grid);

}  // namespace firn::field
