// The bonds of a SoftZone. Highway compiles this once for each SIMD target.
#if defined(FIRN_KERNEL_SOFT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FIRN_KERNEL_SOFT_INL
#undef FIRN_KERNEL_SOFT_INL
#else
#define FIRN_KERNEL_SOFT_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "model/solver/engine/simd/kernel_bonds-inl.hpp"
#include "model/solver/engine/simd/soft_zone.hpp"

HWY_BEFORE_NAMESPACE();
namespace firn::model::HWY_NAMESPACE {

// BondLaw::strength_left on vectors.
template <class Real, bool Exponential>
struct StrengthLeft {
  explicit StrengthLeft(const BondLaw& law) : decay(static_cast<Real>(law.decay)) {
    for (const auto [start, fall] : law.lines)
      lines.at(count++) = {static_cast<Real>(start), static_cast<Real>(fall)};
  }

  explicit StrengthLeft(Real rate) : decay(rate) {}

  template <class V>
  HWY_INLINE V operator()(V t) const {
    const Tag<Real> d;
    // Nothing is left long before this, and nothing overflows.
    t = hn::Min(t, hn::Set(d, 30));
    if constexpr (Exponential) return hn::Exp(d, hn::Set(d, -decay) * t);
    V left = hn::Zero(d);
    for (int i = 0; i < count; ++i)
      left = hn::Max(left, hn::NegMulAdd(hn::Set(d, lines[i][1]), t, hn::Set(d, lines[i][0])));
    return left;
  }

  Real decay;
  int count = 0;
  std::array<std::array<Real, 2>, 8> lines{};
};

// What the blocks of one line share.
template <class Real>
struct SoftLine {
  Slab<Real>& slab;
  int row, layer;
  int stride;
  bool closes, lasting, owned;
  Real crushing;  // see Solid
  bool softens, linear;
  Pass pass;
  const std::uint32_t *codes, *brittle_codes;  // of the block's first lane; null without the series rule
};

template <class Real, class V>
HWY_INLINE V damage_level(V strength_left, V largest_stretch, V onset) {
  const Tag<Real> d;
  const V levels = hn::Set(d, damage_levels);
  // A very weak bond softens so slowly that its loss would round to nothing.
  const V least = hn::IfThenElseZero(largest_stretch > onset, hn::Set(d, 1));
  return hn::Max(least, hn::Ceil(hn::NegMulAdd(levels, strength_left, levels)));
}

// Adds the levels that a vector of bonds has lost to those of both their ends, and reports the bonds that
// have begun to soften or have broken.
template <class Real, class V>
HWY_INLINE void count_damage(const SoftLine<Real>& line, SoftBlock block, int lane, V before, V now,
                             Real* near_levels, Real* far_levels) {
  const Tag<Real> d;
  const auto changed = now != before;
  if (hn::AllFalse(d, changed)) return;
  for (Real* levels : {far_levels, near_levels}) hn::StoreU(hn::LoadU(d, levels) + (now - before), d, levels);
  if (!line.owned) return;
  line.slab.bonds_past_onset += hn::CountTrue(d, hn::And(changed, before == hn::Zero(d)));
  unsigned broken = lane_bits<Real>(hn::And(changed, now == hn::Set(d, damage_levels)), lane);
  for (; broken != 0; broken &= broken - 1)
    line.slab.report_broken(block.bond, line.slab.columns[block.first + std::countr_zero(broken)], line.row,
                            line.layer);
}

template <class Real>
HWY_INLINE auto sum_of_ends(const Real* near, const Real* far, int offset) {
  return hn::LoadU(Tag<Real>(), far + offset) + hn::Load(Tag<Real>(), near + offset);
}

// Twice that of each bond.
template <class Real, int Dim>
HWY_INLINE auto soft_stiffness(const SoftLine<Real>& line, int lane, const Real* near, const Real* far) {
  return line.codes != nullptr ? decode<Real, true>(hn::LoadU(Words<Real>(), line.codes + lane))
                               : sum_of_ends(near, far, (2 * Dim + SoftZone<Real>::stiffness) * line.stride);
}

// Sets the `largest` stretch that a vector of a block has had, and returns that times the share of its
// stiffness that it keeps. `unpressed` is the same without what a closed crack adds.
template <class Real, int Dim, class Law, class V>
HWY_INLINE V follow_history(const SoftLine<Real>& line, const Law& strength_left, SoftBlock block, int lane,
                            Real* history, Real* near, Real* far, V stretch, V stiffness, V& largest,
                            V& unpressed) {
  using Zone = SoftZone<Real>;
  const Tag<Real> d;
  const auto members = load_mask<Real>(block.members, lane);
  const int stride = line.stride;
  const V one = hn::Set(d, 1);
  const bool by_bond = line.codes != nullptr;
  const V onset =
      hn::IfThenElse(members,
                     by_bond ? decode<Real, false>(hn::LoadU(Words<Real>(), line.codes + lane))
                             : sum_of_ends(near, far, (2 * Dim + Zone::strength) * stride) / stiffness,
                     one);
  const V brittle = (by_bond ? decode<Real, false>(hn::LoadU(Words<Real>(), line.brittle_codes + lane))
                             : sum_of_ends(near, far, (2 * Dim + Zone::half_brittle_stretch) * stride)) /
                    onset;
  const V span =
      onset * hn::Max(hn::MulSub(brittle, brittle, one), hn::Set(d, static_cast<Real>(least_softening_span)));
  const V stored = hn::LoadU(d, history);  // other lanes hold other bonds' stretches
  const V before = hn::Max(onset, stored);
  largest = hn::Max(before, stretch);
  const V crushed = hn::Set(d, static_cast<Real>(crushed_history));
  if (line.crushing > 0) {
    const V crushing = by_bond ? decode<Real, true>(hn::LoadU(Words<Real>(), line.brittle_codes + lane))
                               : hn::Set(d, line.crushing);
    const V limit = hn::Neg(crushing) * (line.softens ? onset : brittle * onset);
    largest = hn::IfThenElse(hn::And(members, stretch < limit), crushed, largest);
  }
  const V left = strength_left((largest - onset) / span);
  if (line.lasting && !hn::AllFalse(d, largest > before)) {
    hn::StoreU(hn::IfThenElse(members, largest, stored), d, history);
    const int levels = (2 * Dim + Zone::lost_levels) * stride;
    count_damage(line, block, lane, damage_level<Real>(strength_left((before - onset) / span), before, onset),
                 damage_level<Real>(left, largest, onset), near + levels, far + levels);
  }

  V kept = unpressed = onset * left;
  if (line.closes) kept = hn::IfThenElse(stretch < hn::Zero(d), largest, kept);
  if (line.closes && line.crushing > 0) {
    const V slack = hn::Set(d, static_cast<Real>(-compaction));
    kept = hn::IfThenElse(largest == crushed, largest * (one - slack / hn::Min(stretch, slack)), kept);
  }
  return kept;
}

// Adds the forces of one vector of a block to both their ends, which start at `near` and `far`. `history` is
// the block's, or null.
template <class Real, int Dim, class Law>
HWY_INLINE void add_soft_bonds(const SoftLine<Real>& line, const Law& strength_left,
                               const BondTerm<Real>& term, SoftBlock block, int lane, Real* history,
                               Real* near, Real* far) {
  using Zone = SoftZone<Real>;
  const Tag<Real> d;
  using V = hn::Vec<Tag<Real>>;
  const auto members = load_mask<Real>(block.members, lane);
  if (hn::AllFalse(d, members)) return;
  const int stride = line.stride;

  V y[Dim];
  V q = hn::Zero(d);
  FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
    const V xi = hn::Set(d, term.xi[a]);
    const V difference =
        hn::IfThenElseZero(members, hn::LoadU(d, far + a * stride) - hn::Load(d, near + a * stride));
    y[a] = line.linear ? xi : xi + difference;
    q = hn::MulAdd(difference, y[a] + xi, q);
  }
  // Most broken bonds gape.
  if (!line.softens && hn::AllFalse(d, q < hn::Zero(d))) return;
  const V stiffness = soft_stiffness<Real, Dim>(line, lane, near, far);
  const V one = hn::Set(d, 1);
  const V e = q * hn::Set(d, term.inverse_length_squared);
  // The length is over that at rest.
  const V length = line.linear ? one : hn::Sqrt(hn::Max(one + e, hn::Set(d, static_cast<Real>(1e-30))));
  const V stretch = line.linear ? e * hn::Set(d, static_cast<Real>(0.5)) : e / (one + length);

  // The bond keeps `kept` over `largest` of its stiffness. One that can only close has no history to speak
  // of.
  V largest = hn::Set(d, static_cast<Real>(unbreakable_stretch));
  V kept = hn::IfThenElseZero(stretch < hn::Zero(d), largest), unpressed = hn::Zero(d);
  if (history != nullptr)
    kept = follow_history<Real, Dim>(line, strength_left, block, lane, history + lane, near, far, stretch,
                                     stiffness, largest, unpressed);
  const V spring = stiffness * hn::Set(d, term.weight * term.length_squared);
  if (line.pass == Pass::mean_stretches) {
    const V weight = hn::IfThenElseZero(members, spring * (unpressed / largest));
    for (Real* end : {far, near}) {
      Real *stretches = end + Dim * stride, *weights = stretches + stride;
      hn::StoreU(hn::MulAdd(weight, stretch, hn::LoadU(d, stretches)), d, stretches);
      hn::StoreU(weight + hn::LoadU(d, weights), d, weights);
    }
    return;
  }
  V tension = spring * stretch * (kept / (largest * length));
  // A closed crack pushes as a plain spring. If it took part in the mean stretch, its force would jump as it
  // closes.
  if (line.pass == Pass::coupled_forces && line.softens)
    tension = hn::MulAdd(spring * sum_of_ends(near, far, (2 * Dim + Zone::mean_stretch) * stride),
                         unpressed / (largest * length), tension);
  tension = hn::IfThenElseZero(members, tension);
  // The far ends first: then a bond along x adds to each node in one order, whatever the vectors' length.
  FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
    Real* force = far + (Dim + a) * stride;
    hn::StoreU(hn::NegMulAdd(tension, y[a], hn::LoadU(d, force)), d, force);
  }
  FIRN_UNROLL for (int a = 0; a < Dim; ++a) {
    Real* force = near + (Dim + a) * stride;
    hn::Store(hn::MulAdd(tension, y[a], hn::Load(d, force)), d, force);
  }
}

template <class Real, int Dim, bool Exponential, bool ByBond>
HWY_NOINLINE void add_soft_row(Slab<Real>& slab, int row, const BondTerm<Real>* terms, Pass pass,
                               bool lasting) {
  const int step = static_cast<int>(hn::Lanes(Tag<Real>()));
  SoftZone<Real>& zone = *slab.soft;
  const StrengthLeft<Real, Exponential> law(slab.body->law);
  const bool remembers = slab.body->remembers();
  const std::int32_t* const far_offsets = zone.far_offsets(slab, row);
  for (int layer = 0; layer < slab.layers; ++layer) {
    SoftLine<Real> line{.slab = slab,
                        .row = row,
                        .layer = layer,
                        .stride = zone.stride(),
                        .closes = slab.body->crack_closure,
                        .lasting = lasting && pass != Pass::mean_stretches,
                        .owned = row >= slab.first_row,
                        .crushing = static_cast<Real>(slab.body->crushing),
                        .softens = slab.body->softens(),
                        .linear = slab.body->kinematics == Kinematics::linear,
                        .pass = pass};
    Real* const window = zone.window(slab, row, layer);
    SoftBonds<Real>& bonds = zone.bonds(slab, row, layer);
    std::size_t next = lanes;
    for (const SoftBlock block : bonds.blocks) {
      const std::size_t place = next - block.first_lane();
      next += block.lane_count();
      Real* const history = remembers ? &bonds.histories[place] : nullptr;
      if constexpr (ByBond) {
        line.codes = &bonds.codes[place];
        line.brittle_codes = &bonds.brittle_codes[place];
      }
      for (int lane = 0; lane < lanes; lane += step) {
        Real* const near = window + block.first + lane;
        add_soft_bonds<Real, Dim>(line, law, terms[block.bond], block, lane, history, near,
                                  near + far_offsets[block.bond]);
      }
    }
  }
}

// Adds the forces of a row's soft bonds. Unless they are `lasting`, the bonds forget this stretch.
template <class Real, int Dim>
HWY_INLINE void add_soft_forces(Slab<Real>& slab, int row, const BondTerm<Real>* terms, Pass pass,
                                bool lasting) {
  // A brittle bond that has left the intact ones has no stiffness to count by.
  if (pass == Pass::mean_stretches && !slab.body->softens()) return;
  if (slab.soft->open(slab, row)) {
    const bool decays = slab.body->law.decay > 0;
    const auto add =
        slab.body->series
            ? (decays ? add_soft_row<Real, Dim, true, true> : add_soft_row<Real, Dim, false, true>)
            : (decays ? add_soft_row<Real, Dim, true, false> : add_soft_row<Real, Dim, false, false>);
    add(slab, row, terms, pass, lasting);
  }
  slab.soft->close(slab, row);
}

}  // namespace firn::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
