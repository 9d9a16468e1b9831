#include "model/solver/engine/simd/soft_zone.hpp"

#include <algorithm>

#include "model/solver/engine/simd/bond_code.hpp"

namespace firn::model {
namespace {

// In order, with one block for each key. `sorted` is so already.
std::vector<SoftBlock> joined(const std::vector<SoftBlock>& sorted, std::vector<SoftBlock> others) {
  std::ranges::sort(others, {}, &SoftBlock::key);
  std::vector<SoftBlock> all(sorted.size() + others.size());
  std::ranges::merge(sorted, others, all.begin(), {}, &SoftBlock::key, &SoftBlock::key);
  auto last = all.begin();
  for (const SoftBlock block : all) {
    if (block.key() != last->key()) *++last = block;
    last->members |= block.members;
  }
  return {all.begin(), last + 1};
}

// The values of the `old` blocks, laid out for `blocks`, which include them.
template <class T>
std::vector<T> spread_out(const std::vector<T>& values, const std::vector<SoftBlock>& old,
                          const std::vector<SoftBlock>& blocks, T others) {
  std::size_t size = 2 * lanes;
  for (const SoftBlock& block : blocks) size += block.lane_count();
  std::vector<T> spread(size, others);
  auto next = old.begin();
  std::size_t from = lanes, to = lanes;
  for (const SoftBlock& block : blocks) {
    if (next != old.end() && next->key() == block.key()) {
      std::copy_n(&values[from], next->lane_count(), &spread[to + next->first_lane() - block.first_lane()]);
      from += next++->lane_count();
    }
    to += block.lane_count();
  }
  return spread;
}

// Gives codes to the members that the `old` blocks lack.
template <class Real>
void add_codes(const Slab<Real>& slab, int row, int layer, const std::vector<SoftBlock>& old,
               SoftBonds<Real>& line) {
  const Solid& body = *slab.body;
  for (auto* codes : {&line.codes, &line.brittle_codes})
    *codes = spread_out(*codes, old, line.blocks, BondCode::of(1, 1));
  auto next = old.begin();
  std::size_t place = lanes;
  for (const SoftBlock& block : line.blocks) {
    const unsigned known = next != old.end() && next->key() == block.key() ? next++->members : 0U;
    for (unsigned fresh = block.members & ~known; fresh != 0; fresh &= fresh - 1) {
      const int lane = std::countr_zero(fresh);
      const int x = slab.columns[block.first + lane];
      const std::size_t from = body.lattice.index(x, row, layer), at = place + lane - block.first_lane();
      const BondMaterial own = body.in_series(block.bond, from, body.far_end(from, block.bond));
      const Seat seat = slab.seat(x);
      line.codes[at] = slab.codes(row, layer, seat.cell).read(seat.lane, block.bond);
      line.brittle_codes[at] = slab.crushings(row, layer, seat.cell).read(seat.lane, block.bond) << 16 |
                               (BondCode::of(1, own.brittle_stretch) & 0xffffU);
    }
    place += block.lane_count();
  }
}

}  // namespace

// The lanes that are no members still address their far ends: hence the margins.
template <class Real>
SoftZone<Real>::SoftZone(const Slab<Real>& slab, const std::vector<SoftBond>& present)
    : stride_(slab.width * lanes),
      line_size_((2 * slab.dimensions + components) * stride_),
      window_(slab.line(slab.reach + 1, 0) * line_size_, (slab.reach / lanes + 1) * lanes),
      lines_(slab.line(slab.end_row - slab.first_row + slab.reach, 0)),
      reached_(slab.end_row - slab.first_row + slab.reach),
      filled_(slab.reach + 1) {
  for (int row = 0; row <= slab.reach; ++row) {
    for (const Bond& bond : slab.body->stencil.bonds) {
      const auto [dx, dy, dz] = bond.offset;
      const std::ptrdiff_t lines = slab.line((row + dy) % (slab.reach + 1) - row, dz);
      far_offsets_.push_back(static_cast<std::int32_t>(lines * line_size_ + dx));
    }
  }
  const Lattice& lattice = slab.body->lattice;
  const int lowest = std::max(0, slab.first_row - slab.reach);
  auto first = std::ranges::find_if(
      present, [&](const SoftBond& one) { return lattice.position(one.node)[1] >= lowest; });
  for (auto one = first; one != present.end() && lattice.position(one->node)[1] < slab.end_row; ++one) {
    const auto [x, row, layer] = lattice.position(one->node);
    note(slab.places[x], static_cast<int>(one->bond));
    if (one + 1 == present.end() || one[1].node / lattice.columns != one->node / lattice.columns)
      admit(slab, row, layer);
  }
  for_each_bond(slab, lowest,
                [&](auto, auto, Real& history) { history = static_cast<Real>(first++->largest_stretch); });
}

template <class Real>
void SoftZone<Real>::for_each_bond(const Slab<Real>& slab, int row,
                                   const std::function<void(std::uint32_t, std::uint32_t, Real&)>& visit) {
  for (Real none = 0; row < slab.end_row; ++row) {
    for (int layer = 0; layer < slab.layers; ++layer) {
      SoftBonds<Real>& line = bonds(slab, row, layer);
      std::size_t place = lanes;
      for (const SoftBlock block : line.blocks) {
        for (int lane = block.first_lane(); lane < block.first_lane() + block.lane_count(); ++lane, ++place) {
          const auto node = static_cast<std::uint32_t>(
              slab.body->lattice.index(slab.columns[block.first + lane], row, layer));
          if ((block.members >> lane & 1) != 0)
            visit(node, block.bond, line.histories.empty() ? none : line.histories[place]);
        }
      }
    }
  }
}

template <class Real>
void SoftZone<Real>::admit(const Slab<Real>& slab, int row, int layer) {
  if (noted_.empty()) return;
  SoftBonds<Real>& line = bonds(slab, row, layer);
  Span& reached = reached_[row - slab.first_row + slab.reach];
  for (const SoftBlock& block : noted_) {
    const int place = block.first + block.first_lane();
    reached =
        reached.with({std::max(0, place - slab.reach), std::min(slab.place_count(), place + slab.reach + 1)});
  }
  const Solid& body = *slab.body;
  const std::vector<SoftBlock> old =
      std::exchange(line.blocks, joined(line.blocks, std::exchange(noted_, {})));
  // A brittle bond arrives broken, and stays so whatever its stretch.
  if (body.remembers())
    line.histories = spread_out(line.histories, old, line.blocks,
                                static_cast<Real>(body.softens() ? 0 : unbreakable_stretch));
  if (body.series) add_codes(slab, row, layer, old, line);
}

template <class Real>
void SoftZone<Real>::unpack(const Slab<Real>& slab, int row, Span span) {
  const Solid& body = *slab.body;
  for (int layer = 0; layer < slab.layers; ++layer) {
    Real* const line = window(slab, row, layer);
    const auto copy = [&](int of_state, int of_window) {
      const Real* from = slab.state(row, layer, 0) + of_state * lanes;
      slab.for_each_place(span.first, span.end, [&, size = slab.state_size](int place, int cell, int lane) {
        line[of_window * stride_ + place] = from[cell * size + lane];
      });
    };
    for (int a = 0; a < slab.dimensions; ++a) copy(a, a);
    if (slab.coupled && body.softens()) copy(slab.dimensions + 2, 2 * slab.dimensions + mean_stretch);
    if (body.series) continue;
    const std::size_t node = body.lattice.index(0, row, layer);
    const int* const columns = slab.columns.data();
    const auto fill = [&](Component component, double scale, const std::vector<float>& factors) {
      Real* to = line + (2 * slab.dimensions + component) * stride_;
      const auto factor = static_cast<Real>(scale);
      if (factors.empty()) return std::fill(to + span.first, to + span.end, factor);
      for (int place = span.first; place < span.end; ++place)
        to[place] = factor * factors[node + columns[place]];
    };
    fill(stiffness, 1, body.stiffness);
    if (!body.remembers()) continue;
    fill(strength, body.critical_stretch.mean, body.critical_stretch.factors);
    Real* const strengths = line + (2 * slab.dimensions + strength) * stride_;
    const Real* const stiffnesses = line + (2 * slab.dimensions + stiffness) * stride_;
#pragma omp simd
    for (int place = span.first; place < span.end; ++place) strengths[place] *= stiffnesses[place];
    const Property& brittle = body.softens() ? body.brittle_stretch : body.critical_stretch;
    fill(half_brittle_stretch, brittle.mean / 2, brittle.factors);
  }
}

template <class Real>
bool SoftZone<Real>::open(const Slab<Real>& slab, int row) {
  const Span needed = reached_[row - slab.first_row + slab.reach];
  if (needed.empty()) return false;
  for (int above = row; above < std::min(slab.body->lattice.rows, row + slab.reach + 1); ++above) {
    Span& filled = filled_[above % (slab.reach + 1)];
    if (filled.empty()) filled = {needed.first, needed.first};
    if (needed.first < filled.first) unpack(slab, above, {needed.first, filled.first});
    if (needed.end > filled.end) unpack(slab, above, {filled.end, needed.end});
    filled = filled.with(needed);
  }
  return true;
}

template <class Real>
void SoftZone<Real>::close(Slab<Real>& slab, int row) {
  const Span span = std::exchange(filled_[row % (slab.reach + 1)], {});
  if (span.empty()) return;
  const bool owned = row >= slab.first_row && row < slab.end_row;
  for (int layer = 0; layer < slab.layers; ++layer) {
    for (int a = 0; a < slab.dimensions; ++a) {
      Real* const from = window(slab, row, layer) + (slab.dimensions + a) * stride_;
      Real* const to = slab.force(row, layer, 0) + a * lanes;
      if (owned) {
        slab.for_each_place(span.first, span.end,
                            [&, size = slab.dimensions * lanes](int place, int cell, int lane) {
                              to[cell * size + lane] += from[place];
                            });
      }
      std::fill(from + span.first, from + span.end, Real{0});
    }
    if (!slab.body->softens()) continue;
    Real* const lost = window(slab, row, layer) + (2 * slab.dimensions + lost_levels) * stride_;
    for (int place = span.first; place < span.end; ++place) {
      if (lost[place] == 0) continue;
      const auto levels = static_cast<std::int32_t>(std::exchange(lost[place], Real{0}));
      if (owned)
        slab.softened.push_back(
            {static_cast<std::uint32_t>(slab.body->lattice.index(slab.columns[place], row, layer)), levels});
    }
  }
}

template class SoftZone<float>;
template class SoftZone<double>;

}  // namespace firn::model
