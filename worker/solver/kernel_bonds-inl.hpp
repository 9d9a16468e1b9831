// The inner loop: the bonds of a few cells. Highway compiles this once for each SIMD target.
#if defined(FIRN_KERNEL_BONDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIRN_KERNEL_BONDS_INL
#undef FIRN_KERNEL_BONDS_INL
#else
#define FIRN_KERNEL_BONDS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "worker/solver/kernel.hpp"

#define FIRN_UNROLL _Pragma("GCC unroll 8")
#define FIRN_EACH_CELL FIRN_UNROLL for (int c = 0; c < Count; ++c)

HWY_BEFORE_NAMESPACE();
namespace firn::solver::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Tag = hn::CappedTag<Real, lanes>;

// Where a group of cells lives, and what its bonds report.
template <class Real>
struct Cells {
  const Real* state;
  Real* force;
  BondWord<Real>* intact;
  BondWord<Real>* newly_broken;
};

template <class Real>
struct RowBonds {
  const BondTerm<Real>* terms;
  const std::int32_t* force_offsets;
  int count;
  int word_stride;  // from a cell's words to the next cell's
  bool owned;
  Real critical_stretch;
  Real* highest_load;  // one for each lane
  bool any_broken = false;
};

// The rare path. Breaks the bonds past their critical stretch, and notes how near the others are to it.
template <class Real, class V, class M>
HWY_INLINE M break_bonds(const BondTerm<Real>& term, V q, V critical_stretch, M alive, BondWord<Real>* intact,
                         BondWord<Real>* newly_broken, RowBonds<Real>& row) {
  const Tag<Real> d;
  const hn::RebindToUnsigned<Tag<Real>> du;
  const V critical = hn::Set(d, term.length_squared) * critical_stretch * (hn::Set(d, 2) + critical_stretch);
  const M breaking = hn::And(alive, q > critical);
  if (!hn::AllFalse(d, breaking)) {
    const auto bits = hn::IfThenElseZero(hn::RebindMask(du, breaking), hn::Set(du, term.bit));
    hn::Store(hn::Xor(hn::Load(du, intact), bits), du, intact);
    hn::Store(hn::Or(hn::Load(du, newly_broken), bits), du, newly_broken);
    row.any_broken = true;
    alive = hn::AndNot(breaking, alive);
  }
  hn::Store(hn::Max(hn::Load(d, row.highest_load), hn::IfThenElseZero(alive, q / critical)), d,
            row.highest_load);
  return alive;
}

// weight (1 − 1/r) / q = weight / (|ξ|² r (1 + r)), with r = |y| / |ξ|, for any stretch.
template <int Dim, class Real, class V>
HWY_INLINE V exact_response(const BondTerm<Real>& term, const V* y) {
  const Tag<Real> d;
  // The floor keeps two nodes that pass through each other finite.
  V length_squared = hn::Set(d, static_cast<Real>(1e-30));
  FIRN_UNROLL for (int a = 0; a < Dim; ++a) length_squared = hn::MulAdd(y[a], y[a], length_squared);
  const V r_squared = length_squared * hn::Set(d, term.inverse_length_squared);
  return hn::Set(d, term.weight) / (hn::Sqrt(r_squared) + r_squared);
}

// Adds the forces of the bonds of `Count` adjacent cells to both their ends. The cells share each bond's
// constants. Bonds come in falling x, so a far end receives its forces in the same order for any Count.
template <class Real, int Dim, bool StretchVaries, int Count>
HWY_INLINE void add_bond_forces(const Cells<Real>& cells, RowBonds<Real>& row) {
  const Tag<Real> d;
  const hn::RebindToUnsigned<Tag<Real>> du;
  using V = hn::Vec<Tag<Real>>;
  using M = decltype(V() > V());
  constexpr int state_size = (Dim + (StretchVaries ? 2 : 1)) * lanes;
  constexpr int word_bits = Slab<Real>::word_bits;
  constexpr bool use_cubic = sizeof(Real) == 4;

  V own[Count][Dim + 2];
  V total[Count][Dim];
  FIRN_EACH_CELL {
    FIRN_UNROLL for (int a = 0; a < state_size / lanes; ++a) {
      own[c][a] = hn::Load(d, cells.state + c * state_size + a * lanes);
    }
    FIRN_UNROLL for (int a = 0; a < Dim; ++a) total[c][a] = hn::Zero(d);
  }

  const BondTerm<Real>* term = row.terms;
  const std::int32_t* force_offset = row.force_offsets;
  for (int first = 0; first < row.count; first += word_bits) {
    const int word = first / word_bits * lanes;
    hn::Vec<decltype(du)> intact[Count];
    FIRN_EACH_CELL intact[c] = hn::Load(du, cells.intact + c * row.word_stride + word);

    for (const auto* end = term + std::min(word_bits, row.count - first); term != end;
         ++term, ++force_offset) {
      V xi[Dim];
      FIRN_UNROLL for (int a = 0; a < Dim; ++a) xi[a] = hn::Set(d, term->xi[a]);
      const V cubic[3] = {hn::Set(d, term->cubic[0]), hn::Set(d, term->cubic[1]), hn::Set(d, term->cubic[2])};
      const V plain_limit = hn::Set(d, term->plain_limit);
      const auto bit = hn::Set(du, term->bit);
      const Real* far_state = cells.state + term->state_offset;
      Real* far_force = cells.force + *force_offset;

      FIRN_EACH_CELL {
        const Real* far = far_state + c * state_size;
        V y[Dim];
        V q = hn::Zero(d);
        FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
          const V difference = hn::Load(d, far + a * lanes) - own[c][a];
          y[a] = xi[a] + difference;
          q = a == 0 ? difference * (y[a] + xi[a]) : hn::MulAdd(difference, y[a] + xi[a], q);
        }
        V response = use_cubic ? hn::MulAdd(hn::MulAdd(cubic[2], q, cubic[1]), q, cubic[0])
                               : exact_response<Dim>(*term, y);
        M alive = hn::RebindMask(d, hn::TestBit(intact[c], bit));
        V limit = plain_limit;
        V critical_stretch = hn::Zero(d);
        if constexpr (StretchVaries) {
          critical_stretch = hn::Load(d, far + (Dim + 1) * lanes) + own[c][Dim + 1];
          limit = hn::Min(limit, critical_stretch * hn::Set(d, term->watch));
        }
        const V live_q = hn::IfThenElseZero(alive, hn::Abs(q));
        if (HWY_UNLIKELY(!hn::AllFalse(d, live_q > limit))) {
          if constexpr (!StretchVaries) critical_stretch = hn::Set(d, row.critical_stretch);
          const int at = c * row.word_stride + word;
          alive =
              break_bonds(*term, q, critical_stretch, alive, cells.intact + at, cells.newly_broken + at, row);
          // Each lane chooses by its own stretch, so that its result does not depend on its company.
          const M large = live_q > hn::Set(d, term->length_squared * static_cast<Real>(cubic_range));
          if (use_cubic && !hn::AllFalse(d, large)) {
            response = hn::IfThenElse(large, exact_response<Dim>(*term, y), response);
          }
        }
        const V stiffness = hn::Load(d, far + Dim * lanes) + own[c][Dim];
        const V tension = hn::IfThenElseZero(alive, (stiffness * q) * response);
        FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
          Real* force = far_force + (c * Dim + a) * lanes;
          total[c][a] = hn::MulAdd(tension, y[a], total[c][a]);
          hn::Store(hn::NegMulAdd(tension, y[a], hn::Load(d, force)), d, force);
        }
      }
    }
  }

  if (!row.owned) return;
  FIRN_EACH_CELL {
    FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
      Real* force = cells.force + (c * Dim + a) * lanes;
      hn::Store(hn::Load(d, force) + total[c][a], d, force);
    }
  }
}

}  // namespace firn::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
