#include "model/solver/soft_zone.hpp"

#include <algorithm>

namespace firn::model {
namespace {

// Calls `visit(x, its cell, its lane)`.
template <class Visit>
void for_each_x(int first, int end, int width, Visit visit) {
  for (int x = first, cell = first % width, lane = first / width; x < end; ++x) {
    visit(x, cell, lane);
    if (++cell < width) continue;
    cell = 0;
    ++lane;
  }
}

}  // namespace

// The lanes that are no members still address their far ends: hence the margins.
template <class Real>
SoftZone<Real>::SoftZone(const Slab<Real>& slab)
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
}

template <class Real>
void SoftZone<Real>::admit(const Slab<Real>& slab, int row, int layer) {
  // A brittle bond arrives broken, and stays so whatever its stretch.
  const auto history = static_cast<Real>(slab.body->softens() ? 0 : unbreakable_stretch);
  std::vector<SoftBonds<Real>>& line = bonds(slab, row, layer);
  std::vector<SoftBonds<Real>> fresh;
  Span& reached = reached_[row - slab.first_row + slab.reach];
  std::ranges::sort(noted_);
  for (const auto& [bond, x] : noted_) {
    const SoftBonds<Real> empty{.bond = static_cast<std::uint16_t>(bond), .first = x / lanes * lanes};
    const auto found = std::ranges::lower_bound(line, empty.key(), {}, &SoftBonds<Real>::key);
    const bool known = found != line.end() && found->key() == empty.key();
    if (!known && (fresh.empty() || fresh.back().key() != empty.key())) fresh.push_back(empty);
    SoftBonds<Real>& block = known ? *found : fresh.back();
    block.members |= static_cast<LaneBits>(1U << x % lanes);
    block.largest_stretch[x % lanes] = history;
    reached =
        reached.with({std::max(0, x - slab.reach), std::min(slab.body->lattice.columns, x + slab.reach + 1)});
  }
  noted_.clear();
  if (fresh.empty()) return;
  // A vector that grew by itself would keep up to twice the memory.
  std::vector<SoftBonds<Real>> merged(line.size() + fresh.size());
  std::ranges::merge(line, fresh, merged.begin(), {}, &SoftBonds<Real>::key, &SoftBonds<Real>::key);
  line = std::move(merged);
}

template <class Real>
void SoftZone<Real>::unpack(const Slab<Real>& slab, int row, Span span) {
  const Body& body = *slab.body;
  for (int layer = 0; layer < slab.layers; ++layer) {
    Real* const line = window(slab, row, layer);
    for (int a = 0; a < slab.dimensions; ++a) {
      const Real* from = slab.state(row, layer, 0) + a * lanes;
      for_each_x(span.first, span.end, slab.width, [&, size = slab.state_size](int x, int cell, int lane) {
        line[a * stride_ + x] = from[cell * size + lane];
      });
    }
    const std::size_t node = body.lattice.index(0, row, layer);
    const auto fill = [&](Component component, double scale, const std::vector<float>& factors) {
      Real* to = line + (2 * slab.dimensions + component) * stride_;
      const auto factor = static_cast<Real>(scale);
      if (factors.empty()) return std::fill(to + span.first, to + span.end, factor);
#pragma omp simd
      for (int x = span.first; x < span.end; ++x) to[x] = factor * factors[node + x];
    };
    fill(stiffness, 1, body.stiffness);
    fill(half_onset, body.critical_stretch.mean / 2, body.critical_stretch.factors);
    fill(half_brittle_stretch, body.brittle_stretch.mean / 2, body.brittle_stretch.factors);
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
        for_each_x(span.first, span.end, slab.width,
                   [&, size = slab.dimensions * lanes](int x, int cell, int lane) {
                     to[cell * size + lane] += from[x];
                   });
      }
      std::fill(from + span.first, from + span.end, Real{0});
    }
    Real* const lost = window(slab, row, layer) + (2 * slab.dimensions + lost_levels) * stride_;
    for (int x = span.first; x < span.end; ++x) {
      if (lost[x] == 0) continue;
      const auto levels = static_cast<std::int32_t>(std::exchange(lost[x], Real{0}));
      if (owned)
        slab.softened.push_back(
            {static_cast<std::uint32_t>(slab.body->lattice.index(x, row, layer)), levels});
    }
  }
}

template class SoftZone<float>;
template class SoftZone<double>;

}  // namespace firn::model
