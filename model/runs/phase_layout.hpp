#pragma once

#include "model/field/map.hpp"
#include "model/runs/phases.hpp"

namespace firn::model {

/// A place in a lattice: a cell, and shares of its side from its lower corner.
struct Spot {
  std::array<int, 3> cell;
  std::array<double, 3> within{0.5, 0.5, 0.5};
};

/// A cell that holds more than one material is looked at in so many places along each axis.
constexpr int spots_a_side(int dimensions) { return dimensions == 2 ? 16 : 8; }

/// Calls `visit(spot)` for each of those.
template <class Visit>
void for_each_spot(const std::array<int, 3>& cell, int dimensions, Visit visit) {
  const int side = spots_a_side(dimensions), layers = dimensions == 2 ? 1 : side;
  for (int z = 0; z < layers; ++z) {
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x)
        visit(Spot{cell, {(x + 0.5) / side, (y + 0.5) / side, (z + 0.5) / layers}});
    }
  }
}

/// A map that is stretched over a grid.
class Pixels {
 public:
  Pixels(std::shared_ptr<const field::Map> map, const field::Grid& grid);

  float at(const Spot& spot) const;
  /// Whether all of a cell's spots have one value.
  bool is_even(const std::array<int, 3>& cell) const;

 private:
  int pixel_at(int axis, double place) const;

  std::shared_ptr<const field::Map> map_;
  field::Grid grid_;
};

/// Which phase is where. Keeps a reference to the phases.
class PhaseLayout {
 public:
  static constexpr std::uint8_t pore = 255;

  /// Throws std::invalid_argument for a label that has no phase.
  PhaseLayout(Settings settings, const Phases& phases, std::uint64_t seed, const MapSource& maps);

  /// An index, or `pore`.
  std::uint8_t at(const Spot& spot);
  bool is_even(const std::array<int, 3>& cell) const { return !mixed_[node_of(cell)]; }
  /// From 1; or 0 outside the grains of a microstructure.
  std::uint32_t grain_at(const std::array<int, 3>& cell) const {
    return grains_.empty() ? 0 : grains_[node_of(cell)];
  }
  /// At each cell's centre.
  const std::vector<std::uint8_t>& cells() const { return cells_; }
  const std::vector<std::uint32_t>& grains() const { return grains_; }

 private:
  std::size_t node_of(const std::array<int, 3>& cell) const {
    return (static_cast<std::size_t>(cell[2]) * grid_.counts[1] + cell[1]) * grid_.counts[0] + cell[0];
  }
  std::array<double, 3> metres_of(const Spot& spot) const;
  std::uint8_t code_of(std::size_t phase) const;
  std::uint8_t beneath(const Spot& spot) const;
  std::uint8_t work_out(const Spot& spot);
  bool may_be_mixed(const std::array<int, 3>& cell) const;
  void read_labels(const field::Map& map);

  const Phases& phases_;
  field::Grid grid_;
  std::uint64_t seed_;
  bool aggregates_;
  TableFormulas formulas_;
  std::optional<Pixels> labels_;
  std::map<float, std::uint8_t> by_label_;
  std::vector<std::uint32_t> grains_;
  std::vector<std::uint8_t> cells_;
  std::vector<bool> mixed_;
};

/// Each phase's share of the volume, and lastly the pores', in the realization of one seed.
std::vector<double> volume_shares(Settings settings, std::uint64_t seed, const MapSource& maps);

/// As warnings.hpp describes them. The shares are empty if they are unknown.
std::vector<std::string> phase_warnings(Settings settings, const std::vector<double>& volume_shares);

}  // namespace firn::model
