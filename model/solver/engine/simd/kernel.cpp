#include "model/solver/engine/simd/kernel.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/solver/engine/simd/simd_targets.hpp"
#include "model/solver/engine/simd/slab_threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/solver/engine/simd/kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "model/solver/engine/simd/kernel_bonds-inl.hpp"
#include "model/solver/engine/simd/kernel_rows-inl.hpp"
#include "model/solver/engine/simd/kernel_soft-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace firn::model::HWY_NAMESPACE {

// Two cells at a time where there are 32 vector registers: in every kind of AVX-512, and on 64-bit ARM.
constexpr int group = HWY_MAX_BYTES == 64 || (HWY_ARCH_ARM_A64 && HWY_TARGET == HWY_NEON) ? 2 : 1;

// Or else two vectors of one cell, which share each bond's constants and its test.
constexpr int parts = group == 1 ? 2 : 1;

template <class Real, int Dim, Variant Kind>
HWY_NOINLINE void add_row_forces(const Slab<Real>& slab, int row, const RowBonds<Real>& shared) {
  constexpr int step = parts * part_lanes<Real>;
  static_assert(lanes % step == 0);
  constexpr bool by_bond = Kind.threshold == Threshold::by_bond;
  // Local copies: the compiler must assume that vector stores change anything behind a pointer.
  const RowBonds<Real> bonds = shared;
  const int width = slab.width;
  const int state_size = slab.state_size;
  for (int layer = 0; layer < slab.layers; ++layer) {
    const Cells<Real> line{slab.state(row, layer, 0),
                           slab.force(row, layer, 0),
                           slab.own_force(layer),
                           slab.intact(row, layer, 0),
                           0,
                           by_bond ? slab.codes(row, layer, 0).steps : nullptr,
                           by_bond ? slab.codes(row, layer, 0).range : nullptr};
    const int next_row = std::min(row + 1, slab.end_row - 1);
    const Real* next_states = slab.state(next_row + slab.reach, layer, 0);
    const auto* next_intact = slab.intact(next_row, layer, 0);
    const Real* motions = slab.motion(std::max(row, slab.first_row), layer, 0);
    for (int cell = 0; cell < width;) {
      const bool whole_group = cell + group <= width;
      prefetch(next_intact + cell * bonds.stencil_size + group * bonds.batch.first,
               group * (bonds.batch.end - bonds.batch.first));
      if (bonds.batch.end == bonds.stencil_size) {
        prefetch(next_states + cell * state_size, group * Nodes<Real, Dim, Kind, 1>::state_size);
        if (Kind.pass != Pass::mean_stretches)
          prefetch(motions + cell * (Dim + 1) * lanes, group * (Dim + 1) * lanes);
      }
      for (int lane = 0; lane < lanes; lane += step) {
        const Cells<Real> cells{
            line.state + cell * state_size + lane,
            line.force + cell * Dim * lanes + lane,
            line.own_force + cell * Dim * lanes + lane,
            line.intact + cell * bonds.stencil_size,
            lane,
            by_bond ? line.steps + 2 * (cell * bonds.stencil_size * lanes + lane) : nullptr,
            by_bond ? line.range + cell * 2 * lanes + lane : nullptr};
        if (group > 1 && whole_group) {
          add_bond_forces<Real, Dim, Kind, group, parts>(cells, bonds);
        } else {
          add_bond_forces<Real, Dim, Kind, 1, parts>(cells, bonds);
        }
      }
      cell += whole_group ? group : 1;
    }
  }
}

// Turns a row's sums into its nodes' last component; see Slab::state.
template <class Real, int Dim>
HWY_NOINLINE void write_mean_stretches(const Slab<Real>& slab, int row) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d)), state_size = slab.state_size, width = slab.width;
  const bool by_node = slab.threshold == Threshold::by_bond;
  const auto usual = hn::Set(d, static_cast<Real>((slab.body->elasticity.bulk_ratio() - 1) / 2));
  for (int layer = 0; layer < slab.layers; ++layer) {
    Real* const sums = slab.force(row, layer, 0);
    Real* const means = slab.state(row, layer, 0) + (Dim + 2) * lanes;
    fold_halos<Real, Dim>(slab, sums);
    for (int cell = 0; cell < width; ++cell) {
      for (int lane = 0; lane < lanes; lane += step) {
        const Real* sum = sums + cell * Dim * lanes + lane;
        const auto weight = hn::Load(d, sum + lanes);
        const auto coupling = by_node ? hn::Load(d, means + cell * state_size - 2 * lanes + lane) : usual;
        hn::Store(hn::IfThenElseZero(weight > hn::Zero(d), coupling * hn::Load(d, sum) / weight), d,
                  means + cell * state_size + lane);
      }
    }
    clear_forces<Real, Dim>(slab, sums);
    copy_to_halos<Real, 1>(slab, means);
  }
}

template <class Real, int Dim, Pass Of, Kinematics By>
HWY_INLINE void add_row(const Slab<Real>& slab, int row, const RowBonds<Real>& bonds) {
  if (slab.threshold == Threshold::by_bond)
    return add_row_forces<Real, Dim, Variant{Of, Threshold::by_bond, By}>(slab, row, bonds);
  if constexpr (Of == Pass::forces) {
    if (slab.threshold == Threshold::uniform)
      return add_row_forces<Real, Dim, Variant{Of, Threshold::uniform, By}>(slab, row, bonds);
  }
  if constexpr (Of != Pass::coupled_forces) {
    if (!slab.even_rows[row - slab.first_row + slab.reach]) {
      return slab.threshold == Threshold::mean_stretch
                 ? add_row_forces<Real, Dim, Variant{Of, Threshold::mean_stretch, By}>(slab, row, bonds)
                 : add_row_forces<Real, Dim, Variant{Of, Threshold::mean_strength, By}>(slab, row, bonds);
    }
  }
  add_row_forces<Real, Dim, Variant{Of, Threshold::unread, By}>(slab, row, bonds);
}

// Adds the forces of each row's bonds, and calls `finish(row)` for those that the slab owns. Only a `lasting`
// sweep does damage. Returns the highest load of an intact bond.
template <class Real, int Dim, Pass Of, class Finish>
HWY_INLINE Real sweep_rows(Slab<Real>& slab, const BondTerm<Real>* terms, bool lasting, Finish finish) {
  const std::vector<Bond>& stencil = slab.body->stencil.bonds;
  HWY_ALIGN Real highest_load[lanes] = {};
  // A softening bond that leaves the intact ones has lost nothing by that.
  const bool may_fail = lasting || slab.body->softens();
  Failure<Real> failure{.critical_stretch = static_cast<Real>(slab.body->critical_stretch.mean),
                        .crushing = static_cast<Real>(slab.body->crushing),
                        .newly_broken = slab.newly_broken.data(),
                        .highest_load = highest_load};
  // The rows below the slab are swept again here, for the bonds that reach into it. That keeps the order
  // of every sum, and so every bit of the result, the same for any number of slabs.
  for (int row = std::max(0, slab.first_row - slab.reach); row < slab.end_row; ++row) {
    const auto reaches_slab = [&](const Bond& bond) { return row + bond.offset[1] >= slab.first_row; };
    failure.intact = slab.intact(row, 0, 0);
    failure.codes = slab.codes(row, 0, 0);
    failure.crushings = slab.crushings(row, 0, 0);
    const auto count =
        static_cast<int>(std::ranges::partition_point(stencil, reaches_slab) - stencil.begin());
    RowBonds<Real> bonds{.terms = terms,
                         .state_offsets = slab.state_offsets.data(),
                         .force_offsets = &slab.force_offsets[row % (slab.reach + 1) * stencil.size()],
                         .stencil_size = slab.bonds,
                         .owned = row >= slab.first_row,
                         .failure = may_fail ? &failure : nullptr};
    for (const Batch batch : slab.batches) {
      bonds.batch = {batch.first, std::min(batch.end, count)};
      if (batch.first >= count) break;
      slab.body->kinematics == Kinematics::linear
          ? add_row<Real, Dim, Of, Kinematics::linear>(slab, row, bonds)
          : add_row<Real, Dim, Of, Kinematics::exact>(slab, row, bonds);
    }
    if (std::exchange(failure.any_broken, false)) slab.collect_broken(row);
    if (slab.soft) add_soft_forces<Real, Dim>(slab, row, terms, Of, lasting);
    if (bonds.owned) finish(row);
  }
  for (int row = slab.end_row; slab.soft && row < slab.end_row + slab.reach; ++row)
    slab.soft->close(slab, row);
  std::fill(slab.force(0, 0, -slab.reach), slab.force(slab.reach, slab.layers, -slab.reach), Real{0});
  return *std::max_element(highest_load, highest_load + lanes);
}

template <class Real, int Dim>
void sweep_slab(Slab<Real>& slab, const Sweep<Real>& sweep, Pass pass) {
  const bool lasting = sweep.accelerations == nullptr;
  const auto use_forces = [&](int row) {
    lasting ? move_row<Real, Dim>(slab, sweep, row) : write_accelerations<Real, Dim>(slab, sweep, row);
  };
  if (pass == Pass::forces) {
    slab.highest_load = sweep_rows<Real, Dim, Pass::forces>(slab, sweep.terms, lasting, use_forces);
  } else if (pass == Pass::mean_stretches) {
    slab.highest_load = sweep_rows<Real, Dim, Pass::mean_stretches>(
        slab, sweep.terms, lasting, [&](int row) { write_mean_stretches<Real, Dim>(slab, row); });
  } else {
    sweep_rows<Real, Dim, Pass::coupled_forces>(slab, sweep.terms + slab.bonds, lasting, use_forces);
  }
}

// Highway cannot dispatch to a template.
auto sweeps(int dimensions) {
  return dimensions == 2 ? std::pair(&sweep_slab<float, 2>, &sweep_slab<double, 2>)
                         : std::pair(&sweep_slab<float, 3>, &sweep_slab<double, 3>);
}

}  // namespace firn::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace firn::model {

HWY_EXPORT(sweeps);

template <class Real>
void sweep_slabs(std::vector<Slab<Real>>& slabs, const Sweep<Real>& sweep) {
  if (slabs[0].friction) return sweep_frictional_slabs(slabs, sweep);
  const auto pull_rows = row_puller(slabs);
  using SweepSlab = void (*)(Slab<Real>&, const Sweep<Real>&, Pass);
  const auto sweep_slab = std::get<SweepSlab>(HWY_DYNAMIC_DISPATCH(sweeps)(slabs[0].dimensions));
  const auto task = [&](Pass pass) { return [&, pass](int i) { sweep_slab(slabs[i], sweep, pass); }; };
  if (!slabs[0].coupled) return in_parallel(slabs, pull_rows, task(Pass::forces));
  in_parallel(slabs, pull_rows, task(Pass::mean_stretches), pull_rows, task(Pass::coupled_forces));
}

template void sweep_slabs(std::vector<Slab<float>>&, const Sweep<float>&);
template void sweep_slabs(std::vector<Slab<double>>&, const Sweep<double>&);

}  // namespace firn::model
#endif
