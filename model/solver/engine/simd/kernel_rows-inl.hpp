// What becomes of a row once its forces are known. Highway compiles this once for each SIMD target.
#if defined(FIRN_KERNEL_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIRN_KERNEL_ROWS_INL
#undef FIRN_KERNEL_ROWS_INL
#else
#define FIRN_KERNEL_ROWS_INL
#endif

#include <hwy/highway.h>

#include <numeric>

#include "model/solver/engine/simd/kernel_bonds-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace firn::model::HWY_NAMESPACE {

// Asks early for `count` values, so that memory works while the bonds are computed.
template <class T>
HWY_INLINE void prefetch(const T* first, int count) {
  constexpr int cache_line = 64 / sizeof(T);
  for (int i = 0; i < count; i += cache_line) hwy::Prefetch(first + i);
}

// Gives the forces that landed in a line's halo cells to the cells that they stand for. They are the first
// `Count` of a cell's components.
template <class Real, int Count, int Components = Count>
HWY_INLINE void fold_halos(const Slab<Real>& slab, Real* line) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d));
  // Highway's Iota fills an array each time.
  HWY_ALIGN static constexpr Real numbers[lanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  for (const Halo halo : slab.halos) {
    for (int lane = 0; lane < lanes; lane += step) {
      const auto from = hn::Load(d, numbers + lane) - hn::Set(d, static_cast<Real>(halo.shift));
      const auto valid = hn::And(from > hn::Set(d, -1), from < hn::Set(d, lanes));
      FIRN_UNROLL for (int a = 0; a < Count; ++a) {
        Real* source = line + (halo.source * Components + a) * lanes + lane;
        const auto landed = hn::LoadU(d, line + (halo.cell * Components + a) * lanes + lane - halo.shift);
        hn::Store(hn::Load(d, source) + hn::IfThenElseZero(valid, landed), d, source);
      }
    }
  }
}

// Completes the forces on a line. Those on held nodes are added to their sums, and a node that is held by
// itself is left with none.
template <class Real, int Dim>
HWY_INLINE Real* gather_forces(const Slab<Real>& slab, int row, int layer, double* held_sums) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d));
  Real* const forces = slab.force(row, layer, 0);
  fold_halos<Real, Dim>(slab, forces);
  for (const HeldCell& held : slab.held(row, layer)) {
    Real* force = forces + (held.cell * Dim + held.axis) * lanes;
    HWY_ALIGN Real taken[lanes];
    for (int lane = 0; lane < lanes; lane += step) {
      const auto nodes = load_mask<Real>(held.nodes, lane);
      auto value = hn::Load(d, force + lane);
      if (!places_each_node(held.kind)) {
        value = value * hn::Load(d, slab.motion(row, layer, held.cell) + Dim * lanes + lane);
      } else {
        hn::Store(hn::IfThenZeroElse(nodes, value), d, force + lane);
      }
      hn::Store(hn::IfThenElseZero(nodes, value), d, taken + lane);
    }
    held_sums[held.sum] = std::accumulate(taken, taken + lanes, held_sums[held.sum]);
  }
  return forces;
}

// Readies a line of the ring for the row that will use it next.
template <class Real, int Dim>
HWY_INLINE void clear_forces(const Slab<Real>& slab, Real* forces) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d));
  for (int i = -slab.reach * Dim * lanes, end = (slab.width + slab.reach) * Dim * lanes; i < end; i += step)
    hn::Store(hn::Zero(d), d, forces + i);
}

// Brings `Count` components of a line's halo cells up to date, from the one at `first` in its cell 0.
template <class Real, int Count>
HWY_INLINE void copy_to_halos(const Slab<Real>& slab, Real* first) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d)), state_size = slab.state_size;
  for (const Halo halo : slab.halos) {
    for (int i = 0; i < Count * lanes; i += step)
      hn::Store(hn::LoadU(d, first + halo.source * state_size + halo.shift + i), d,
                first + halo.cell * state_size + i);
  }
}

template <class Real, int Dim>
HWY_NOINLINE void move_row(Slab<Real>& slab, const Sweep<Real>& sweep, int row) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d));
  const auto retention = hn::Set(d, sweep.retention);
  const auto scale = hn::Set(d, sweep.scale);
  const auto drift = hn::Set(d, sweep.drift);
  const int width = slab.width;
  const int state_size = slab.state_size;
  for (int layer = 0; layer < slab.layers; ++layer) {
    Real* const forces = gather_forces<Real, Dim>(slab, row, layer, sweep.held_sums);
    Real* const states = slab.state(row, layer, 0);
    Real* const motions = slab.motion(row, layer, 0);
    for (int cell = 0; cell < width; ++cell) {
      const Real* force = forces + cell * Dim * lanes;
      Real* state = states + cell * state_size;
      Real* motion = motions + cell * (Dim + 1) * lanes;
      for (int lane = 0; lane < lanes; lane += step) {
        const auto mobility = hn::Load(d, motion + Dim * lanes + lane);
        FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
          const int at = a * lanes + lane;
          const auto velocity =
              hn::MulAdd(mobility, hn::Load(d, force + at), retention * hn::Load(d, motion + at));
          hn::Store(velocity, d, motion + at);
          hn::Store(hn::MulAdd(drift, velocity, scale * hn::Load(d, state + at)), d, state + at);
        }
      }
    }
    for (const HeldCell& held : slab.held(row, layer)) {
      if (held.kind != Hold::Kind::each_node) continue;
      const auto place = hn::Set(d, static_cast<Real>(held.travel * sweep.drive));
      Real* state = states + held.cell * state_size + held.axis * lanes;
      for (int lane = 0; lane < lanes; lane += step)
        hn::Store(hn::IfThenElse(load_mask<Real>(held.nodes, lane), place, hn::Load(d, state + lane)), d,
                  state + lane);
    }
    clear_forces<Real, Dim>(slab, forces);
    copy_to_halos<Real, Dim>(slab, states);
  }
}

template <class Real, int Dim>
HWY_NOINLINE void write_accelerations(const Slab<Real>& slab, const Sweep<Real>& sweep, int row) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d));
  const int width = slab.width;
  for (int layer = 0; layer < slab.layers; ++layer) {
    Real* const forces = gather_forces<Real, Dim>(slab, row, layer, sweep.held_sums);
    Real* const accelerations = sweep.accelerations + slab.packed_line(row, layer);
    const Real* const mobilities = slab.motion(row, layer, 0) + Dim * lanes;
    for (int cell = 0; cell < width; ++cell) {
      for (int lane = 0; lane < lanes; lane += step) {
        const auto mobility = hn::Load(d, mobilities + cell * (Dim + 1) * lanes + lane);
        FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
          const int at = (cell * Dim + a) * lanes + lane;
          hn::StoreU(mobility * hn::Load(d, forces + at), d, accelerations + at);
        }
      }
    }
    clear_forces<Real, Dim>(slab, forces);
  }
}

}  // namespace firn::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
