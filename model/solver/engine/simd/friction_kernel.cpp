// A step of a frictional solid; see friction_slab.hpp.
#include "model/solver/engine/simd/friction_slab.hpp"
#include "model/solver/engine/simd/kernel.hpp"
#include "model/solver/engine/simd/simd_targets.hpp"
#include "model/solver/engine/simd/slab_threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/solver/engine/simd/friction_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "model/solver/engine/simd/friction_bonds-inl.hpp"
#include "model/solver/engine/simd/friction_nodes-inl.hpp"
#include "model/solver/engine/simd/kernel_rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace firn::model::HWY_NAMESPACE {

// Both passes take the rows below the slab as a whole, so that those keep the same history as in their owner.
template <class Real, int Dim, bool ByBond>
class FrictionSweep {
 public:
  FrictionSweep(Slab<Real>& slab, const Sweep<Real>& sweep)
      : slab_(slab),
        friction_(*slab.friction),
        sweep_(sweep),
        law_(slab.body->law),
        moves_(sweep.accelerations == nullptr),
        lasting_(moves_ && sweep.drift != 0),
        slips_(slab.body->shear.friction.has_value()),
        highest_(hn::Zero(d)) {}

  void find_stresses() {
    int last_with_history = -slab_.reach - 1;
    for (int row = lowest_row(); row < slab_.end_row; ++row) {
      for (const Batch batch : friction_.batches) {
        for (int layer = 0; layer < slab_.layers; ++layer) {
          for (int cell = 0; cell < slab_.width; ++cell) {
            if (sum_cell(row, layer, cell, batch) != Stage::intact) last_with_history = row;
          }
        }
      }
      for (int layer = 0; layer < slab_.layers; ++layer)
        finish_sums(row, layer, row - last_with_history <= slab_.reach);
    }
    std::fill(friction_.sums(slab_, 0, 0, -slab_.reach),
              friction_.sums(slab_, slab_.reach, slab_.layers, -slab_.reach), Real{0});
  }

  void find_forces() {
    for (int row = lowest_row(); row < slab_.end_row; ++row) {
      for (const Batch batch : friction_.batches) {
        for (int layer = 0; layer < slab_.layers; ++layer) {
          for (int cell = 0; cell < slab_.width; ++cell) pull_cell(row, layer, cell, batch);
        }
      }
      if (row >= slab_.first_row) {
        moves_ ? move_row<Real, Dim>(slab_, sweep_, row) : write_accelerations<Real, Dim>(slab_, sweep_, row);
        continue;
      }
      for (int layer = 0; layer < slab_.layers; ++layer)
        clear_forces<Real, Dim>(slab_, slab_.force(row, layer, 0));
    }
    std::fill(slab_.force(0, 0, -slab_.reach), slab_.force(slab_.reach, slab_.layers, -slab_.reach), Real{0});
  }

  HWY_INLINE double highest_load() const { return hn::GetLane(hn::MaxOfLanes(d, highest_)); }

 private:
  using At = FrictionLayout<Dim>;
  using Bonds = CellBonds<Real, Dim, ByBond>;
  static constexpr Tag<Real> d{};
  static constexpr int step = part_lanes<Real>;

  // Until then, a load is taken beside the weakest bond of its node, which overstates it.
  static constexpr double near_onset = 0.95;

  int lowest_row() const { return std::max(0, slab_.first_row - slab_.reach); }

  const Real* state_to_come(int row, int layer, int cell) const {
    return slab_.state(std::min(row + 1, slab_.end_row - 1) + slab_.reach, layer, cell);
  }

  HWY_INLINE Stage sum_cell(int row, int layer, int cell, Batch batch) const {
    if (batch.end == slab_.bonds) {
      prefetch(state_to_come(row, layer, cell), (Dim + 1) * lanes);
      prefetch(slab_.state(row, layer, cell) + At::mean * lanes, (At::relaxation - At::mean) * lanes);
      prefetch(friction_.nodes(slab_, row, layer, cell), static_cast<int>(NodeValue::count) * lanes);
    }
    const Stage stage = friction_.history(slab_, row, layer, cell).stage;
    const auto add = stage == Stage::intact    ? add_moments<Stage::intact, Real, Dim, ByBond>
                     : stage == Stage::flowing ? add_moments<Stage::flowing, Real, Dim, ByBond>
                                               : add_moments<Stage::cracking, Real, Dim, ByBond>;
    for (int lane = 0; lane < lanes; lane += step)
      add(Bonds(slab_, row, layer, cell, lane, batch), friction_.sums(slab_, row, layer, cell) + lane,
          friction_.sum_offsets(slab_, row), slips_);
    return stage;
  }

  // Hands a line's sums to its nodes, and readies them for the row that will use them next.
  HWY_INLINE void finish_sums(int row, int layer, bool has_history) {
    Real* const sums = friction_.sums(slab_, row, layer, 0);
    if (row >= slab_.first_row) {
      has_history ? fold_halos<Real, At::sums>(slab_, sums)
                  : fold_halos<Real, At::tensor, At::sums>(slab_, sums);
      for (int cell = 0; cell < slab_.width; ++cell) {
        for (int lane = 0; lane < lanes; lane += step) judge_nodes(row, layer, cell, lane, has_history);
      }
      Real* const published = slab_.state(row, layer, 0) + At::mean * lanes;
      has_history || slab_.flows ? copy_to_halos<Real, friction_components(Dim) - At::mean>(slab_, published)
                                 : copy_to_halos<Real, At::slip - At::mean>(slab_, published);
    }
    for (int cell = -slab_.reach; cell < slab_.width + slab_.reach; ++cell) {
      for (int i = 0; i < (has_history ? At::sums : At::tensor) * lanes; i += step)
        hn::Store(hn::Zero(d), d, sums + cell * At::sums * lanes + i);
    }
  }

  HWY_INLINE void judge_nodes(int row, int layer, int cell, int lane, bool has_history) {
    CellNodes<Real, Dim> nodes(friction_.sums(slab_, row, layer, cell) + lane, has_history,
                               friction_.law(slab_, row, layer, cell) + lane,
                               friction_.nodes(slab_, row, layer, cell) + lane,
                               slab_.state(row, layer, cell) + lane);
    nodes.publish_mean_stretch();
    if (lasting_ && slips_ && nodes.slip()) slab_.flows = true;
    if (!moves_ || !slab_.body->has_envelope()) return;
    nodes.find_stress();
    nodes.publish_relief();
    note_load(nodes.meet_envelope(friction_.confinement));
    if (!lasting_) return;
    if (nodes.return_to_envelope()) slab_.flows = true;
    if (!has_history) return;
    const auto level = [&]() HWY_ATTR {
      return hn::Ceil(nodes.own(NodeValue::lost_cohesion) * hn::Set(d, damage_levels));
    };
    const auto before = level();
    nodes.lose_cohesion();
    HWY_ALIGN Real levels[step];
    hn::Store(level(), d, levels);
    for (unsigned bits = lane_bits<Real>(level() > before, 0); bits != 0; bits &= bits - 1) {
      const int i = std::countr_zero(bits);
      slab_.sheared.push_back(
          {static_cast<std::uint32_t>(slab_.body->lattice.index(slab_.column(cell, lane + i), row, layer)),
           static_cast<std::int32_t>(levels[i])});
    }
  }

  HWY_INLINE void note_load(hn::Vec<Tag<Real>> loads) { highest_ = hn::Max(highest_, loads); }

  HWY_INLINE void pull_cell(int row, int layer, int cell, Batch batch) {
    if (batch.end == slab_.bonds) {
      prefetch(state_to_come(row, layer, cell), At::relaxation * lanes);
      prefetch(slab_.motion(std::max(row, slab_.first_row), layer, cell), (Dim + 1) * lanes);
    }
    const Stage stage = friction_.history(slab_, row, layer, cell).stage;
    const auto add = stage == Stage::intact    ? add_forces<Stage::intact, Real, Dim, ByBond>
                     : stage == Stage::flowing ? add_forces<Stage::flowing, Real, Dim, ByBond>
                                               : add_forces<Stage::cracking, Real, Dim, ByBond>;
    Stage needed = stage;
    for (int lane = 0; lane < lanes; lane += step) {
      const Bonds bonds(slab_, row, layer, cell, lane, batch);
      HWY_ALIGN Real highest[step];
      add(bonds, slab_.force(row, layer, cell) + lane,
          &slab_.force_offsets[row % (slab_.reach + 1) * slab_.bonds], law_, slips_,
          lasting_ ? &friction_.lost : nullptr, highest);
      auto loads = hn::Load(d, highest);
      if (stage != Stage::cracking) {
        loads = loads - bonds.at_near(stage == Stage::intact ? At::alarm : At::relief);
        const auto flows = loads > hn::Set(d, static_cast<Real>(flow_alarm / 2));
        const Real* weakest = friction_.nodes(slab_, row, layer, cell) + lane +
                              static_cast<int>(NodeValue::weakest_onset) * lanes;
        loads = hn::IfThenZeroElse(flows, loads / hn::Load(d, weakest));
        if (!hn::AllFalse(d, flows)) needed = std::max(needed, Stage::flowing);
        if (!hn::AllFalse(d, loads > hn::Set(d, static_cast<Real>(near_onset)))) needed = Stage::cracking;
      }
      if (row >= slab_.first_row) note_load(loads);
    }
    if (friction_.lost.any) friction_.report_damage(slab_, row, layer, cell, batch);
    if (moves_ && needed != stage) friction_.advance(slab_, row, layer, cell, needed);
  }

  Slab<Real>& slab_;
  FrictionSlab<Real>& friction_;
  const Sweep<Real>& sweep_;
  StrengthLeft<Real, false> law_;
  bool moves_, lasting_, slips_;
  hn::Vec<Tag<Real>> highest_;
};

template <class Real, int Dim, bool ByBond>
void sweep_with_friction(Slab<Real>& slab, const Sweep<Real>& sweep, Pass pass) {
  FrictionSweep<Real, Dim, ByBond> rows(slab, sweep);
  pass == Pass::mean_stretches ? rows.find_stresses() : rows.find_forces();
  slab.highest_load = std::max(pass == Pass::mean_stretches ? 0 : slab.highest_load, rows.highest_load());
}

template <int Dim, bool ByBond>
auto in_both_precisions() {
  return std::pair(&sweep_with_friction<float, Dim, ByBond>, &sweep_with_friction<double, Dim, ByBond>);
}

// Highway cannot dispatch to a template.
auto friction_sweeps(int dimensions, bool by_bond) {
  if (dimensions == 2) return by_bond ? in_both_precisions<2, true>() : in_both_precisions<2, false>();
  return by_bond ? in_both_precisions<3, true>() : in_both_precisions<3, false>();
}

}  // namespace firn::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace firn::model {

HWY_EXPORT(friction_sweeps);

template <class Real>
void sweep_frictional_slabs(std::vector<Slab<Real>>& slabs, const Sweep<Real>& sweep) {
  using SweepSlab = void (*)(Slab<Real>&, const Sweep<Real>&, Pass);
  const auto sweep_slab = std::get<SweepSlab>(
      HWY_DYNAMIC_DISPATCH(friction_sweeps)(slabs[0].dimensions, slabs[0].threshold == Threshold::by_bond));
  const auto task = [&](Pass pass) { return [&, pass](int i) { sweep_slab(slabs[i], sweep, pass); }; };
  const auto pull_rows = row_puller(slabs);
  in_parallel(slabs, pull_rows, task(Pass::mean_stretches), pull_rows, task(Pass::coupled_forces));
}

template void sweep_frictional_slabs(std::vector<Slab<float>>&, const Sweep<float>&);
template void sweep_frictional_slabs(std::vector<Slab<double>>&, const Sweep<double>&);

}  // namespace firn::model
#endif
