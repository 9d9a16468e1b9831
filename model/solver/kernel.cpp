#include "model/solver/kernel.hpp"

#include <algorithm>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/solver/kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "model/solver/kernel_bonds-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace firn::solver::HWY_NAMESPACE {

// Two cells at a time, where the target has the registers.
constexpr int group = HWY_TARGET == HWY_AVX3 ? 2 : 1;

// Asks early for `count` values, so that memory works while the bonds are computed.
template <class T>
HWY_INLINE void prefetch(const T* first, int count) {
  constexpr int cache_line = 64 / sizeof(T);
  for (int i = 0; i < count; i += cache_line) hwy::Prefetch(first + i);
}

template <class Real, int Dim, bool StretchVaries>
HWY_NOINLINE void add_row_forces(Slab<Real>& slab, int row, RowBonds<Real>& shared) {
  const int step = static_cast<int>(hn::Lanes(Tag<Real>()));
  // Local copies: the compiler must assume that vector stores change anything behind a pointer.
  RowBonds<Real> bonds = shared;
  const int width = slab.width;
  const int state_size = slab.state_size;
  for (int layer = 0; layer < slab.layers; ++layer) {
    const Cells<Real> line{slab.state(row, layer, 0), slab.force(row, layer, 0), slab.intact(row, layer, 0),
                           0};
    const int next_row = std::min(row + 1, slab.end_row - 1);
    const Real* next_states = slab.state(next_row + slab.reach, layer, 0);
    const auto* next_intact = slab.intact(next_row, layer, 0);
    const Real* motions = slab.motion(std::max(row, slab.first_row), layer, 0);
    for (int cell = 0; cell < width;) {
      const bool whole_group = cell + group <= width;
      prefetch(next_states + cell * state_size, group * Nodes<Real, Dim, StretchVaries>::state_size);
      prefetch(next_intact + cell * bonds.stencil_size, group * bonds.stencil_size);
      prefetch(motions + cell * (Dim + 1) * lanes, group * (Dim + 1) * lanes);
      for (int lane = 0; lane < lanes; lane += step) {
        const Cells<Real> cells{line.state + cell * state_size + lane, line.force + cell * Dim * lanes + lane,
                                line.intact + cell * bonds.stencil_size, lane};
        if (group > 1 && whole_group) {
          add_bond_forces<Real, Dim, StretchVaries, group>(cells, bonds);
        } else {
          add_bond_forces<Real, Dim, StretchVaries, 1>(cells, bonds);
        }
      }
      cell += whole_group ? group : 1;
    }
  }
  shared.any_broken = bonds.any_broken;
}

// Gives the forces that landed in a line's halo cells to the cells that they stand for.
template <class Real, int Dim>
HWY_INLINE void fold_halos(const Slab<Real>& slab, Real* line) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d));
  for (const Halo halo : slab.halos) {
    for (int lane = 0; lane < lanes; lane += step) {
      const auto from = hn::Iota(d, 0) + hn::Set(d, static_cast<Real>(lane - halo.shift));
      const auto valid = hn::And(from > hn::Set(d, -1), from < hn::Set(d, lanes));
      FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
        Real* source = line + (halo.source * Dim + a) * lanes + lane;
        const auto landed = hn::LoadU(d, line + (halo.cell * Dim + a) * lanes + lane - halo.shift);
        hn::Store(hn::Load(d, source) + hn::IfThenElseZero(valid, landed), d, source);
      }
    }
  }
}

template <class Real, int Dim>
HWY_NOINLINE void move_row(Slab<Real>& slab, const Sweep<Real>& sweep, int row) {
  const Tag<Real> d;
  const int step = static_cast<int>(hn::Lanes(d));
  const bool grip = slab.body->in_grip(row);
  const bool clamped = grip && slab.body->clamped_grips;
  const auto retention = hn::Set(d, sweep.retention);
  const auto scale = hn::Set(d, sweep.scale);
  const auto drift = hn::Set(d, sweep.drift);
  const auto prescribed = hn::Set(d, row < slab.body->grip_rows ? Real{0} : sweep.top);
  const int width = slab.width;
  const int state_size = slab.state_size;
  double row_force = 0;
  for (int layer = 0; layer < slab.layers; ++layer) {
    Real* const forces = slab.force(row, layer, 0);
    Real* const states = slab.state(row, layer, 0);
    Real* const motions = slab.motion(row, layer, 0);
    fold_halos<Real, Dim>(slab, forces);
    for (int cell = 0; cell < width; ++cell) {
      const Real* force = forces + cell * Dim * lanes;
      Real* state = states + cell * state_size;
      Real* motion = motions + cell * (Dim + 1) * lanes;
      if (grip) row_force = std::accumulate(force + lanes, force + 2 * lanes, row_force);
      for (int lane = 0; lane < lanes; lane += step) {
        const auto mobility = hn::Load(d, motion + Dim * lanes + lane);
        FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
          const int at = a * lanes + lane;
          if (grip && a == 1) {
            hn::Store(prescribed, d, state + at);
          } else if (!clamped) {
            const auto velocity =
                hn::MulAdd(mobility, hn::Load(d, force + at), retention * hn::Load(d, motion + at));
            hn::Store(velocity, d, motion + at);
            hn::Store(hn::MulAdd(drift, velocity, scale * hn::Load(d, state + at)), d, state + at);
          }
        }
      }
    }
    for (int i = -slab.reach * Dim * lanes, end = (width + slab.reach) * Dim * lanes; i < end; i += step) {
      hn::Store(hn::Zero(d), d, forces + i);
    }
    for (const Halo halo : slab.halos) {
      for (int i = 0; i < Dim * lanes; i += step) {
        hn::Store(hn::LoadU(d, states + halo.source * state_size + halo.shift + i), d,
                  states + halo.cell * state_size + i);
      }
    }
  }
  if (grip) sweep.row_forces[row] = row_force;
}

template <class Real, int Dim, bool StretchVaries>
void sweep_rows(Slab<Real>& slab, const Sweep<Real>& sweep) {
  const std::vector<Bond>& stencil = slab.body->stencil.bonds;
  HWY_ALIGN Real highest_load[lanes] = {};
  // The rows below the slab are swept again here, for the bonds that reach into it. That keeps the order
  // of every sum, and so every bit of the result, the same for any number of slabs.
  for (int row = std::max(0, slab.first_row - slab.reach); row < slab.end_row; ++row) {
    const auto reaches_slab = [&](const Bond& bond) { return row + bond.offset[1] >= slab.first_row; };
    RowBonds<Real> bonds{
        .terms = sweep.terms,
        .force_offsets = &slab.force_offsets[row % (slab.reach + 1) * stencil.size()],
        .count = static_cast<int>(std::partition_point(stencil.begin(), stencil.end(), reaches_slab) -
                                  stencil.begin()),
        .stencil_size = slab.bonds,
        .owned = row >= slab.first_row,
        .critical_stretch = static_cast<Real>(slab.body->critical_stretch.mean),
        .intact = slab.intact(row, 0, 0),
        .newly_broken = slab.newly_broken.data(),
        .highest_load = highest_load};
    add_row_forces<Real, Dim, StretchVaries>(slab, row, bonds);
    if (bonds.any_broken) slab.collect_broken(row);
    if (bonds.owned) move_row<Real, Dim>(slab, sweep, row);
  }
  std::fill(slab.force(0, 0, -slab.reach), slab.force(slab.reach, slab.layers, -slab.reach), Real{0});
  slab.highest_load = *std::max_element(highest_load, highest_load + lanes);
}

template <class Real>
void sweep_any(Slab<Real>& slab, const Sweep<Real>& sweep) {
  const bool varies = !slab.body->critical_stretch.factors.empty();
  if (slab.dimensions == 2) {
    varies ? sweep_rows<Real, 2, true>(slab, sweep) : sweep_rows<Real, 2, false>(slab, sweep);
  } else {
    varies ? sweep_rows<Real, 3, true>(slab, sweep) : sweep_rows<Real, 3, false>(slab, sweep);
  }
}

void sweep_single(Slab<float>& slab, const Sweep<float>& sweep) { sweep_any(slab, sweep); }
void sweep_double(Slab<double>& slab, const Sweep<double>& sweep) { sweep_any(slab, sweep); }

}  // namespace firn::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace firn::solver {

HWY_EXPORT(sweep_single);
HWY_EXPORT(sweep_double);

void sweep_slab(Slab<float>& slab, const Sweep<float>& sweep) {
  HWY_DYNAMIC_DISPATCH(sweep_single)(slab, sweep);
}
void sweep_slab(Slab<double>& slab, const Sweep<double>& sweep) {
  HWY_DYNAMIC_DISPATCH(sweep_double)(slab, sweep);
}

}  // namespace firn::solver
#endif
