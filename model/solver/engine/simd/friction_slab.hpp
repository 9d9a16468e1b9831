#pragma once

#include "model/solver/engine/simd/slab.hpp"

// What a slab of a frictional solid keeps besides its nodes' motion. A step takes two passes over the bonds.
// The first sums their forces into each node's stress. The node then tells its bonds how far to flow and to
// slip, and how much of their stretch is harmless. In the second they do so, crack, and move the nodes.
namespace firn::model {

inline constexpr int friction_components(int dimensions) {
  return 3 * dimensions + (dimensions == 2 ? 8 : 13);
}

/// A node that flows has the negative of this for its alarm, which no stretch comes near.
inline constexpr double flow_alarm = 1e4;

/// Of a node's phase and family. Many cells have the same.
enum class LawValue {
  coupling,  // (r − 1) / 2
  missing,   // the share of a whole family that it lacks
  // Of a material with a stiffness of 1.
  contraction,
  half_compliance,   // of a bar
  shear_compliance,  // 1 / 2μ
  bulk_modulus,
  splitting,  // see splitting_share
  // See ShearLaw.
  slope,
  curvature,
  residual_slope,
  friction,
  count
};

/// Of a node alone.
enum class NodeValue {
  weight,      // of its bonds in its mean stretch
  compliance,  // 1 over its material's stiffness
  strength,    // f_c
  wear_rate,   // for each unit of shortening times stiffness
  lost_cohesion,
  normal_is_known,  // 1 beside a notch
  weakest_onset,    // of its own bonds
  count
};

/// Where things are in a cell, counted in `lanes`.
template <int Dim>
struct FrictionLayout {
  static constexpr int tensor = Dim == 2 ? 3 : 6;

  // Of Slab::state. The next four are for bonds to add up from their two ends.
  static constexpr int mean = Dim + 2;
  static constexpr int relief = mean + 1;       // the stretch that does no damage
  static constexpr int alarm = relief + 1;      // the same, unless the node flows
  static constexpr int relaxation = alarm + 1;  // the share of their force that they lose
  // A tensor, which gives twice the force that they gain. In 2D it is the same in every direction.
  static constexpr int pole = relaxation + 1, pole_size = Dim == 2 ? 1 : tensor;
  static constexpr int slip = pole + pole_size;  // of the crack beside the node
  // These last from step to step.
  static constexpr int normal = slip + Dim;  // towards that crack
  static constexpr int wear = normal + Dim;  // how far the node has flowed, over its shortening_to_residual
  static_assert(wear + 1 == friction_components(Dim));

  // Of the first pass's sums, after the moments of the forces. Only bonds with a history add to these.
  static constexpr int lost_weight = tensor, closed_stretch = tensor + 1, crack_stiffness = tensor + 2;
  static constexpr int crack_force = tensor + 3, crack_direction = crack_force + Dim;
  static constexpr int wear_around = crack_direction + Dim, sums = wear_around + 1;

  // After each LawValue comes the matrix that makes a stress of those moments.
  static constexpr int fit = static_cast<int>(LawValue::count);
};

/// One bond's constants. All but the gauge are halved, since they multiply twice its stiffness.
template <class Real>
struct FrictionTerm {
  std::int32_t state_offset;
  Real gauge[3];    // makes a stretch of a displacement
  Real pull[3];     // makes a force of a stretch
  Real moments[6];  // its weight times its projector
  Real projector[6];
  Real weight;  // in a mean stretch
  Real spring;  // makes a force of a displacement
  Real volume, length_squared;
};

/// What a cell's bonds have to remember. A cell goes on to the next stage a step before it needs to act on
/// it.
enum class Stage { intact, flowing, cracking };

template <class Real>
struct CellHistory {
  /// A flowing cell has only the first; see NodeHistory. The rate is 1 over Solid::softening_span.
  enum Array { plastic, kept, largest, onset, softening_rate, arrays };

  Real* at(Array array, int bond) const { return values + (array * bonds + bond) * lanes; }

  Stage stage = Stage::intact;
  int bonds = 0;
  Real* values = nullptr;
};

/// The damage of one cell's bonds in one step.
template <class Real>
struct LostLevels {
  struct Lanes {
    LaneBits changed = 0, begun = 0, broken = 0;
  };

  void note(int bond, LaneBits changed, LaneBits begun, LaneBits broken) {
    of_bonds[bond].changed |= changed;
    of_bonds[bond].begun |= begun;
    of_bonds[bond].broken |= broken;
    any = true;
  }

  PaddedArray<Real> levels;  // for each bond and lane that has changed
  std::vector<Lanes> of_bonds;
  bool any = false;
};

/// Each function takes the slab that owns it. The rows below that slab are followed here too, to the same
/// bits as by their owner.
template <class Real>
class FrictionSlab {
 public:
  /// `weights` has each node's NodeValue::weight, and `by_fixture` whether its bonds reach an unbreakable
  /// one. The pressure is in Pa.
  FrictionSlab(const Slab<Real>& slab, const std::vector<float>& weights, const std::vector<bool>& by_fixture,
               double confining_pressure);

  /// In a ring of the rows that bonds can still reach.
  Real* sums(const Slab<Real>& slab, int row, int layer, int cell) const {
    return sums_.data() +
           (slab.line(row % (slab.reach + 1), layer) * (slab.width + 2 * slab.reach) + slab.reach + cell) *
               sums_a_cell_;
  }
  /// From a cell's sums to those at the far end of each of its bonds.
  const std::int32_t* sum_offsets(const Slab<Real>& slab, int row) const {
    return &sum_offsets_[row % (slab.reach + 1) * slab.bonds];
  }
  Real* nodes(const Slab<Real>& slab, int row, int layer, int cell) const {
    return nodes_.data() + slab.cell_number(row, layer, cell) * static_cast<int>(NodeValue::count) * lanes;
  }
  /// Only owned rows have one.
  const Real* law(const Slab<Real>& slab, int row, int layer, int cell) const {
    return laws_[slab.cell_number(row, layer, cell)];
  }
  CellHistory<Real> history(const Slab<Real>& slab, int row, int layer, int cell) const {
    return histories_[slab.cell_number(row, layer, cell)];
  }

  void advance(const Slab<Real>& slab, int row, int layer, int cell, Stage stage);
  /// Hands `lost` to the slab, if it owns the row, and clears it.
  void report_damage(Slab<Real>& slab, int row, int layer, int cell, Batch batch);

  /// Adds its own rows to a state, whose `intact` has all their bonds.
  void read(const Slab<Real>& slab, BodyState& state) const;
  void set(Slab<Real>& slab, const BodyState& state);

  std::vector<FrictionTerm<Real>> terms;
  std::vector<Batch> batches;  // a stored run's bits depend on these
  LostLevels<Real> lost;
  Real confinement;

 private:
  void pack_nodes(const Slab<Real>& slab, const std::vector<float>& weights);
  void pack_laws(const Slab<Real>& slab, const std::vector<bool>& by_fixture);

  int sums_a_cell_;
  PaddedArray<Real> sums_, nodes_;
  std::vector<std::int32_t> sum_offsets_;
  std::vector<PaddedArray<Real>> distinct_laws_;
  std::vector<const Real*> laws_;
  std::vector<CellHistory<Real>> histories_;  // and a blank one after the last
  std::vector<hwy::AlignedFreeUniquePtr<Real[]>> memories_;
};

/// Gives each slab its FrictionSlab.
template <class Real>
void add_friction(std::vector<Slab<Real>>& slabs, double confining_pressure);

}  // namespace firn::model
