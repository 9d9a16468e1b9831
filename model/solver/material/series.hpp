#pragma once

#include <memory>
#include <optional>

#include "model/solver/body/box.hpp"
#include "model/solver/body/passage.hpp"
#include "model/solver/material/sample.hpp"
#include "model/solver/material/softening.hpp"

namespace firn::model {

/// What one bond is made of.
struct BondMaterial {
  float stiffness;
  float stretch;          // at which it breaks, or begins to soften
  float brittle_stretch;  // see Solid
  std::uint8_t place;     // see Link
};

/// Bonds whose compliance is the mean along their path, and which fail at the force and with the energy of
/// their weakest link. A laminate that is strained across its layers is then exact, however thin they are.
class SeriesRule {
 public:
  /// Each node has a `stiffness` of its material, and a `corrected` one that makes up for missing bonds.
  SeriesRule(const Sample& sample, const Stencil& stencil, const std::vector<float>& stiffness,
             const std::vector<float>& corrected);

  /// Becomes the rule for a box of that body.
  void crop(const Body& whole, const Box& box);

  /// Of a span of bonds, as for_each_span has it, without the corrections. It is zero through a pore.
  void find_stiffnesses(std::size_t bond, std::size_t from, int count, float* stiffnesses) const;
  float correction(std::size_t from, std::size_t to) const {
    return corrections_.empty() ? 1 : (corrections_[from] + corrections_[to]) / 2;
  }

  /// Of a bond that exists.
  BondMaterial at(std::size_t bond, std::size_t from) const;

  /// Calls `visit(node, its stiffness over the bond's)` along a bond's path.
  template <class Visit>
  void for_each_cell(std::size_t bond, std::size_t from, Visit visit) const {
    float stiffness = 0;
    find_stiffnesses(bond, from, 1, &stiffness);
    for (const Path::Cell cell : paths_[bond].cells)
      visit(from + cell.offset, 1 / (compliances_[from + cell.offset] * stiffness));
  }

 private:
  /// In nodes from a bond's first.
  struct Path {
    struct Cell {
      std::ptrdiff_t offset;
      float share;
    };
    using Way = std::vector<std::ptrdiff_t>;  // of links

    std::vector<Cell> cells;
    Way links;
    std::vector<std::vector<Way>> corners;  // see Passage
  };

  Path path_of(const Lattice& lattice, const Bond& bond) const;
  const Link& weakest_link(const Path& path, std::size_t from) const;

  std::shared_ptr<const std::vector<Link>> links_;
  int dimensions_;
  double mean_stretch_;
  std::optional<Onsets> onsets_;
  std::vector<float> compliances_, corrections_;
  std::vector<Path> paths_;
};

}  // namespace firn::model
