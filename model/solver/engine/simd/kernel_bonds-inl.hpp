// The inner loop: the bonds of a few cells. Highway compiles this once for each SIMD target.
#if defined(FIRN_KERNEL_BONDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIRN_KERNEL_BONDS_INL
#undef FIRN_KERNEL_BONDS_INL
#else
#define FIRN_KERNEL_BONDS_INL
#endif

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <bit>

#include "model/solver/engine/simd/bond_code.hpp"
#include "model/solver/engine/simd/kernel.hpp"

#define FIRN_UNROLL _Pragma("GCC unroll 8")
#define FIRN_EACH_CELL FIRN_UNROLL for (int c = 0; c < Count; ++c)
#define FIRN_EACH_PART FIRN_UNROLL for (int p = 0; p < Parts; ++p)

HWY_BEFORE_NAMESPACE();
namespace firn::model::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Tag = hn::CappedTag<Real, lanes>;

template <class Real>
using Words = hn::Rebind<std::uint32_t, Tag<Real>>;

template <class Real>
inline constexpr int part_lanes = static_cast<int>(hn::MaxLanes(Tag<Real>()));

template <class Real>
inline constexpr bool uses_cubic = sizeof(Real) == 4;

// Which of the inner loops a row takes.
struct Variant {
  Pass pass;
  Threshold threshold;
  Kinematics kinematics;
};

// Of a bond's steps, which is also the count of a cell's words of range.
template <Variant Kind>
inline constexpr int code_bytes = Kind.threshold == Threshold::by_bond ? 2 * lanes : 0;

// Where a group of cells lives.
template <class Real>
struct Cells {
  const Real* state;
  Real* force;
  Real* own_force;  // see Slab::own_force
  const LaneBits* intact;
  int lane;                   // the first that a vector covers
  const std::uint8_t* steps;  // see CodeTable
  const std::uint32_t* range;
};

// The means to take bonds from a row's intact ones, and what came of it.
template <class Real>
struct Failure {
  Real critical_stretch;
  Real crushing;  // see Solid
  LaneBits* intact;
  LaneBits* newly_broken;  // laid out as `intact`
  Real* highest_load;      // one for each lane
  bool any_broken = false;
  // The first cell of the row, in both tables of the series rule.
  CodeTable::Cell codes{}, crushings{};
};

// A row's bonds.
template <class Real>
struct RowBonds {
  const BondTerm<Real>* terms;
  const std::int32_t *state_offsets, *force_offsets;
  Batch batch;       // of the terms that reach the slab
  int stencil_size;  // from a cell's intact bonds to the next cell's
  bool owned;
  Failure<Real>* failure;  // null where forces are only evaluated
};

// Highway's mask bits are bytes, least lane first, with room for eight of them.
static_assert(std::endian::native == std::endian::little);

template <class Real>
HWY_INLINE auto load_mask(LaneBits bits, int lane) {
#if HWY_TARGET == HWY_AVX2
  // A cell's vectors then share one broadcast, straight from memory.
  using Unsigned = hwy::MakeUnsigned<Real>;
  HWY_ALIGN static constexpr Unsigned own_bit[lanes] = {1,   2,   4,    8,    16,   32,   64,    128,
                                                        256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
  const hn::RebindToUnsigned<Tag<Real>> d;
  const auto copies = hn::BitCast(d, hn::Set(hn::Repartition<LaneBits, Tag<Real>>(), bits));
  return hn::RebindMask(Tag<Real>(), hn::TestBit(copies, hn::Load(d, own_bit + lane)));
#else
  const LaneBits shifted[4] = {static_cast<LaneBits>(bits >> lane)};
  return hn::LoadMaskBits(Tag<Real>(), reinterpret_cast<const std::uint8_t*>(shifted));
#endif
}

template <class Real, class M>
HWY_INLINE LaneBits lane_bits(M mask, int lane) {
  LaneBits bits[4] = {};
  hn::StoreMaskBits(Tag<Real>(), mask, reinterpret_cast<std::uint8_t*>(bits));
  return static_cast<LaneBits>(bits[0] << lane);
}

// CodeRange::code_at on vectors.
template <class Real>
HWY_INLINE auto load_codes(const std::uint8_t* steps, const std::uint32_t* range) {
  const Words<Real> d;
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(d, CodeRange::code_at(range[0], range[lanes], steps));
#else
  const hn::Repartition<std::uint16_t, Words<Real>> halves;
  const auto counts = hn::PromoteTo(halves, hn::LoadU(hn::Rebind<std::uint8_t, decltype(halves)>(), steps));
  return hn::Load(d, range) + hn::BitCast(d, counts * hn::BitCast(halves, hn::Load(d, range + lanes)));
#endif
}

// One half of each BondCode.
template <class Real, bool High>
HWY_INLINE auto decode(hn::Vec<Words<Real>> words) {
  const Words<Real> d;
  const auto shifted =
      High ? hn::ShiftRight<16 - BondCode::shift>(words) : hn::ShiftLeft<BondCode::shift>(words);
  const auto values = hn::BitCast(hn::Rebind<float, Tag<Real>>(),
                                  hn::And(shifted, hn::Set(d, BondCode::mask)) + hn::Set(d, BondCode::bias));
  if constexpr (sizeof(Real) == 4) {
    return values;
  } else {
    return hn::PromoteTo(Tag<Real>(), values);
  }
}

// The rare path. Breaks the bonds past their critical stretch, and notes how near the others are to it. A
// bond that is gone has a q of zero.
template <bool Linear, class Real, class V, class M>
HWY_INLINE V break_bonds(const BondTerm<Real>& term, V q, V critical_stretch, V crushing, M alive,
                         const LaneBits* intact, int lane, Failure<Real>& failure) {
  const Tag<Real> d;
  if (failure.crushing > 0) {
    const V shortening = hn::Min(hn::Set(d, 1), critical_stretch * crushing);
    critical_stretch = hn::IfThenElse(q < hn::Zero(d), hn::Neg(shortening), critical_stretch);
  }
  const V critical = hn::Set(d, term.length_squared) * critical_stretch *
                     (Linear ? hn::Set(d, 2) : hn::Set(d, 2) + critical_stretch);
  const M breaking = hn::And(alive, failure.crushing > 0 ? hn::Abs(q) > hn::Abs(critical) : q > critical);
  if (!hn::AllFalse(d, breaking)) {
    const LaneBits bits = lane_bits<Real>(breaking, lane);
    const std::ptrdiff_t bond = intact - failure.intact;
    failure.intact[bond] ^= bits;
    failure.newly_broken[bond] |= bits;
    failure.any_broken = true;
    alive = hn::AndNot(breaking, alive);
  }
  hn::Store(hn::Max(hn::Load(d, failure.highest_load), hn::IfThenElseZero(alive, q / critical)), d,
            failure.highest_load);
  return hn::IfThenElseZero(alive, q);
}

// weight (1 − 1/r) / q = weight / (|ξ|² r (1 + r)), with r = |y| / |ξ|, for any stretch. For mean stretches
// it is weight (r − 1) / q.
template <int Dim, Pass Of, class Real, class V>
HWY_INLINE V exact_response(const BondTerm<Real>& term, const V* y) {
  const Tag<Real> d;
  // The floor keeps two nodes that pass through each other finite.
  V length_squared = hn::Set(d, static_cast<Real>(1e-30));
  FIRN_UNROLL for (int a = 0; a < Dim; ++a) length_squared = hn::MulAdd(y[a], y[a], length_squared);
  const V r_squared = length_squared * hn::Set(d, term.inverse_length_squared);
  return hn::Set(d, term.weight) /
         (hn::Sqrt(r_squared) + (Of == Pass::mean_stretches ? hn::Set(d, 1) : r_squared));
}

// `Parts` adjacent vectors of a cell's nodes.
template <class Real, int Dim, Variant Kind, int Parts>
struct Nodes {
  static constexpr int state_size = (Dim + (Kind.pass != Pass::forces              ? 3
                                            : Kind.threshold == Threshold::uniform ? 1
                                                                                   : 2)) *
                                    lanes;

  static constexpr bool by_bond = Kind.threshold == Threshold::by_bond;
  static constexpr bool varies = Kind.threshold == Threshold::mean_stretch ||
                                 Kind.threshold == Threshold::mean_strength ||
                                 (by_bond && Kind.pass != Pass::coupled_forces);

  // The implicit one would be compiled without the target's instructions, which NEON's vectors need.
  HWY_INLINE Nodes() {}

  HWY_INLINE void load_state(const Real* from) {
    cell = from;
    FIRN_UNROLL for (int a = 0; a < kept; ++a) FIRN_EACH_PART state[p][a] = from_memory(p, a);
  }

  HWY_INLINE auto component(int part, int a) const {
    return a < kept ? state[part][a] : from_memory(part, a);
  }
  HWY_INLINE auto from_memory(int part, int a) const {
    return hn::Load(Tag<Real>(), cell + a * lanes + part * part_lanes<Real>);
  }

  // Two parts leave no registers for more than their forces.
  static constexpr int kept = Parts == 1 ? Dim + (by_bond ? 0 : varies ? 2 : 1) : 0;
  const Real* cell;
  hn::Vec<Tag<Real>> state[Parts][state_size / lanes];
};

// The force on such nodes so far, or else the sums of their weighted stretches and of those weights. Apart
// from the nodes, it stays in registers.
template <class Real, int Dim, int Parts>
struct Forces {
  HWY_INLINE Forces() {}

  hn::Vec<Tag<Real>> on[Parts][Dim];
};

template <int Dim, Variant Kind>
inline constexpr int sums_of = Kind.pass == Pass::mean_stretches ? 2 : Dim;

// One bond of each of those nodes, on its way from stretch to force; see `cubic_range`.
template <class Real, int Dim, Variant Kind, int Parts>
struct Bonds {
  using V = hn::Vec<Tag<Real>>;
  using Ends = Nodes<Real, Dim, Kind, Parts>;
  static constexpr bool linear = Kind.kinematics == Kinematics::linear;

  // The parts take turns at each operation, since each must wait for its last one.
  HWY_INLINE Bonds(const BondTerm<Real>& term, const Ends& near, const Ends& far, const LaneBits* intact,
                   const std::uint8_t* steps, const std::uint32_t* range, int lane)
      : term(term), near(near), far(far), intact(intact), steps(steps), range(range), lane(lane) {
    if constexpr (Ends::by_bond) {
      // The table streams from memory.
      constexpr int bytes_ahead = 16384;
      hwy::Prefetch(steps + bytes_ahead);
      FIRN_EACH_PART codes[p] =
          load_codes<Real>(steps + 2 * p * part_lanes<Real>, range + p * part_lanes<Real>);
    }
    FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
      const V xi = hn::Set(d, term.xi[a]);
      FIRN_EACH_PART {
        const V difference = far.component(p, a) - near.component(p, a);
        y[p][a] = linear ? hn::Set(d, term.pull[a]) : xi + difference;
        // The last form spares the adders, but rounds differently from stored runs.
        const V sum = linear                      ? hn::Set(d, term.twice_xi[a])
                      : Kind.pass == Pass::forces ? y[p][a] + xi
                                                  : hn::MulAdd(hn::Set(d, 2), xi, difference);
        q[p] = a == 0 ? difference * sum : hn::MulAdd(difference, sum, q[p]);
      }
    }
    FIRN_EACH_PART q[p] = hn::IfThenElseZero(alive(p), q[p]);
  }

  // For each unit of y, or else the weighted stretches. Bonds that are stretched too far break first, unless
  // `failure` is null.
  HWY_INLINE void find_tensions(Failure<Real>* failure, V* tensions) {
    if ((linear && Kind.pass == Pass::coupled_forces) || HWY_LIKELY(all_are_plain())) {
      FIRN_EACH_PART tensions[p] = tension(p, plain_response(p));
      return;
    }
    // Has this rare path load what it needs anew, so that the usual one need not keep that in registers.
    if constexpr (Parts > 1) {
      HWY_FENCE;
    }
    FIRN_EACH_PART {
      const V response = look_closely(p, failure);
      tensions[p] = tension(p, response);
    }
  }

  HWY_INLINE V tension(int p, V response) {
    if constexpr (Kind.pass == Pass::forces)
      return linear ? stiffness(p) * q[p] : (stiffness(p) * q[p]) * response;
    spring[p] = hn::IfThenElseZero(alive(p), stiffness(p));
    if constexpr (Kind.pass == Pass::mean_stretches) return (spring[p] * q[p]) * response;
    const V mean = far.from_memory(p, Dim + 2) + near.from_memory(p, Dim + 2);
    if constexpr (linear) return spring[p] * hn::MulAdd(mean, hn::Set(d, 2 * term.length_squared), q[p]);
    // The mean stretch acts along the unit vector y / |y|, and the whole weight over r is what `own` lacks of
    // it.
    const V own = q[p] * response;
    return spring[p] * hn::MulAdd(mean, hn::Set(d, term.whole_weight) - own, own);
  }

  HWY_INLINE auto alive(int p) const { return load_mask<Real>(*intact, lane + p * part_lanes<Real>); }
  HWY_INLINE V stiffness(int p) const {
    if constexpr (Ends::by_bond) return decode<Real, true>(codes[p]);
    return far.component(p, Dim) + near.component(p, Dim);
  }
  // See Threshold.
  HWY_INLINE V threshold(int p) const {
    if constexpr (Ends::by_bond) return decode<Real, false>(codes[p]);
    return far.component(p, Dim + 1) + near.component(p, Dim + 1);
  }

  HWY_INLINE V plain_response(int p) const {
    if constexpr (linear) return hn::Set(d, term.cubic[0]);
    if constexpr (!uses_cubic<Real>) return exact_response<Dim, Kind.pass>(term, y[p]);
    return hn::MulAdd(hn::MulAdd(hn::Set(d, term.cubic[2]), q[p], hn::Set(d, term.cubic[1])), q[p],
                      hn::Set(d, term.cubic[0]));
  }

  HWY_INLINE V size(V longest, V shortest) const {
    return linear ? longest : hn::Max(longest, shortest * hn::Set(d, term.shortening));
  }

  HWY_INLINE auto near_a_limit(int p) const {
    if constexpr (linear && Ends::varies) {
      const V own = Kind.threshold == Threshold::mean_strength ? stiffness(p) * q[p] : q[p];
      return own > threshold(p) * hn::Set(d, term.watch);
    }
    V limit = hn::Set(d, term.plain_limit);
    if constexpr (Ends::varies && Kind.threshold != Threshold::mean_strength)
      limit = hn::Min(limit, threshold(p) * hn::Set(d, term.watch));
    const V own = size(q[p], q[p]);
    if constexpr (Kind.threshold == Threshold::mean_strength)
      return hn::Or(own > limit, own * stiffness(p) > threshold(p) * hn::Set(d, term.watch));
    return own > limit;
  }

  HWY_INLINE bool all_are_plain() const {
    if constexpr (Parts == 1) return hn::AllFalse(d, near_a_limit(0));
    if constexpr (Ends::varies) return hn::AllFalse(d, hn::Or(near_a_limit(0), near_a_limit(Parts - 1)));
    const V largest = size(hn::Max(q[0], q[Parts - 1]), hn::Min(q[0], q[Parts - 1]));
    return hn::AllFalse(d, largest > hn::Set(d, term.plain_limit));
  }

  // Returns the response of bonds that may break, or be beyond the cubic.
  HWY_INLINE V look_closely(int p, Failure<Real>* failure) {
    const V response = plain_response(p);
    const auto close = near_a_limit(p);
    if (Parts > 1 && hn::AllFalse(d, close)) return response;
    // A bond that is only too short for the cubic cannot break.
    if (Kind.pass != Pass::coupled_forces && failure != nullptr &&
        (failure->crushing > 0 || !hn::AllFalse(d, hn::And(close, q[p] > hn::Zero(d))))) {
      V critical_stretch = hn::Set(d, failure->critical_stretch);
      if constexpr (Ends::varies) critical_stretch = threshold(p);
      if constexpr (Kind.threshold == Threshold::mean_strength)
        critical_stretch = threshold(p) / stiffness(p);
      V crushing = hn::Set(d, failure->crushing);
      if (Ends::by_bond && failure->crushing > 0) {
        crushing = decode<Real, false>(load_codes<Real>(
            failure->crushings.steps + (steps - failure->codes.steps) + 2 * p * part_lanes<Real>,
            failure->crushings.range + (range - failure->codes.range) + p * part_lanes<Real>));
      }
      q[p] = break_bonds<linear>(term, q[p], critical_stretch, crushing, alive(p), intact,
                                 lane + p * part_lanes<Real>, *failure);
    }
    if constexpr (linear) return response;
    // Each lane chooses by its own stretch, so that its result does not depend on its company.
    const auto large = hn::Or(q[p] > hn::Set(d, term.length_squared * static_cast<Real>(cubic_range)),
                              q[p] < hn::Set(d, term.cubic_floor));
    if (!uses_cubic<Real> || hn::AllFalse(d, large)) return response;
    return hn::IfThenElse(large, exact_response<Dim, Kind.pass>(term, y[p]), response);
  }

  static constexpr Tag<Real> d{};
  const BondTerm<Real>& term;
  const Ends &near, &far;
  const LaneBits* intact;
  const std::uint8_t* steps;
  const std::uint32_t* range;
  int lane;
  hn::Vec<Words<Real>> codes[Parts];
  V y[Parts][Dim], q[Parts];
  V spring[Parts];  // of a coupled solid: the stiffness, or zero for a bond that is gone
};

// Adds the bonds from the near cells `First` to `Last` to one far cell. `terms` starts with the bond of
// `First`, and `at.intact` with the first near cell's bits of that bond.
template <int First, int Last, class Real, int Dim, Variant Kind, int Parts>
HWY_INLINE void visit_far_cell(const BondTerm<Real>* terms, const Nodes<Real, Dim, Kind, Parts>* near,
                               Forces<Real, Dim, Parts>* near_forces, const Cells<Real>& at,
                               const RowBonds<Real>& row) {
  const Tag<Real> d;
  Nodes<Real, Dim, Kind, Parts> far;
  Forces<Real, Dim, Parts> far_forces;
  far.load_state(at.state + First * far.state_size);
  FIRN_UNROLL for (int c = First; c <= Last; ++c) {
    const int bond = c * row.stencil_size + (c - First);
    Bonds<Real, Dim, Kind, Parts> bonds(terms[c - First], near[c], far, at.intact + bond,
                                        at.steps + bond * code_bytes<Kind>, at.range + c * code_bytes<Kind>,
                                        at.lane);
    hn::Vec<Tag<Real>> tensions[Parts];
    bonds.find_tensions(row.failure, tensions);
    FIRN_EACH_PART {
      FIRN_UNROLL for (int a = 0; a < sums_of<Dim, Kind>; ++a) {
        Real* force = at.force + (First * Dim + a) * lanes + p * part_lanes<Real>;
        auto &near_sum = near_forces[c].on[p][a], &far_sum = far_forces.on[p][a];
        if (c == First) far_sum = hn::Load(d, force);
        if constexpr (Kind.pass != Pass::mean_stretches) {
          near_sum = hn::MulAdd(tensions[p], bonds.y[p][a], near_sum);
          far_sum = hn::NegMulAdd(tensions[p], bonds.y[p][a], far_sum);
        } else if (a == 0) {
          near_sum = near_sum + tensions[p];
          far_sum = far_sum + tensions[p];
        } else {
          near_sum = hn::MulAdd(bonds.spring[p], hn::Set(d, bonds.term.whole_weight), near_sum);
          far_sum = hn::MulAdd(bonds.spring[p], hn::Set(d, bonds.term.whole_weight), far_sum);
        }
        if (c == Last) hn::Store(far_forces.on[p][a], d, force);
      }
    }
  }
}

// Adds the forces of the bonds of one cell, or of two adjacent ones, to both their ends. Two share each far
// cell's loads and stores. Bonds come in falling x, so every sum has the same order for either Count.
template <class Real, int Dim, Variant Kind, int Count, int Parts>
HWY_INLINE void add_bond_forces(const Cells<Real>& cells, const RowBonds<Real>& row) {
  static_assert((Count == 1 || Count == 2) && (Parts == 1 || Parts == 2));
  const Tag<Real> d;
  constexpr int state_size = Nodes<Real, Dim, Kind, Parts>::state_size;
  constexpr int force_size = Dim * lanes;
  const auto place = [](int c, int a, int p) { return c * force_size + a * lanes + p * part_lanes<Real>; };

  Nodes<Real, Dim, Kind, Parts> near[Count];
  Forces<Real, Dim, Parts> forces[Count];
  FIRN_EACH_CELL {
    near[c].load_state(cells.state + c * state_size);
    FIRN_UNROLL for (int a = 0; a < sums_of<Dim, Kind>; ++a) {
      FIRN_EACH_PART forces[c].on[p][a] =
          row.batch.first == 0 ? hn::Zero(d) : hn::Load(d, cells.own_force + place(c, a, p));
    }
  }

  for (int first = row.batch.first; first < row.batch.end; first += row.terms[first].line_length) {
    const BondTerm<Real>* term = row.terms + first;
    const BondTerm<Real>* const end = term + term->line_length - (Count - 1);
    Cells<Real> far{cells.state + row.state_offsets[first],
                    cells.force + row.force_offsets[first],
                    nullptr,
                    cells.intact + first,
                    cells.lane,
                    cells.steps + first * code_bytes<Kind>,
                    cells.range};
    if constexpr (Count == 2) visit_far_cell<1, 1>(term, near, forces, far, row);
    for (; term != end; ++term, ++far.intact, far.steps += code_bytes<Kind>, far.state -= state_size,
                        far.force -= force_size) {
      visit_far_cell<0, Count - 1>(term, near, forces, far, row);
    }
    if constexpr (Count == 2) visit_far_cell<0, 0>(term, near, forces, far, row);
  }

  if (!row.owned) return;
  FIRN_EACH_CELL {
    FIRN_UNROLL for (int a = 0; a < sums_of<Dim, Kind>; ++a) {
      FIRN_EACH_PART {
        Real* force = cells.force + place(c, a, p);
        row.batch.end < row.stencil_size ? hn::Store(forces[c].on[p][a], d, cells.own_force + place(c, a, p))
                                         : hn::Store(hn::Load(d, force) + forces[c].on[p][a], d, force);
      }
    }
  }
}

}  // namespace firn::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
