#include "model/field/scan/padding.hpp"

#include <algorithm>
#include <cmath>

namespace firn::field {
namespace {

int length_of(const Extent& extent) { return extent.end - extent.begin; }

// Whether the rows' ends lie on a circle about the slice's middle, which the slice's sides may cut off.
bool is_round(const Extents& rows, const Voxels& counts) {
  // In voxels, and as a share of the radius.
  constexpr double roughness = 1, eccentricity = 0.02;
  double least = HUGE_VAL, most = 0;
  for (int y = 0; y < counts[1]; ++y) {
    for (const int end : {rows[y].begin, rows[y].end}) {
      if (length_of(rows[y]) == 0 || end == 0 || end == counts[0]) continue;
      const double radius = std::hypot(end - counts[0] / 2.0, y + 0.5 - counts[1] / 2.0);
      least = std::min(least, radius);
      most = std::max(most, radius);
    }
  }
  const auto is_framed = [&](const Extent& row) {
    return length_of(row) == 0 || (row.begin > 1 && row.end < counts[0] - 1);
  };
  return is_framed(rows.front()) && is_framed(rows.back()) &&
         most - least <= roughness + 2 * eccentricity * most;
}

}  // namespace

std::int64_t Padding::voxels_inside() const {
  std::int64_t pixels = 0;
  for (const Extent& row : rows) pixels += length_of(row);
  return pixels * length_of(slices);
}

std::array<Extent, 3> Padding::inner_box() const {
  std::array<Extent, 3> best{Extent(), Extent(), slices};
  const auto area = [](const Extent& x, const Extent& y) {
    return std::int64_t{length_of(x)} * length_of(y);
  };
  for (int first = 0; first < std::ssize(rows); ++first) {
    Extent across = rows[first];
    for (int last = first; last < std::ssize(rows) && length_of(across) > 0; ++last) {
      across = {std::max(across.begin, rows[last].begin), std::min(across.end, rows[last].end)};
      if (area(across, {first, last + 1}) > area(best[0], best[1]))
        best = {across, Extent{first, last + 1}, slices};
    }
  }
  return best;
}

PaddingFinder::PaddingFinder(const Voxels& counts)
    : counts_(counts), even_(std::size_t{1} * counts[0] * counts[1], 1) {}

void PaddingFinder::add(std::span<const float> levels) {
  if (blank_.empty()) {
    // A crop may have left only some of the corners outside.
    const std::array corners{levels.front(), levels[counts_[0] - 1], levels[levels.size() - counts_[0]],
                             levels.back()};
    level_ = std::ranges::max(corners, {}, [&](float corner) { return std::ranges::count(levels, corner); });
  }
  const float level = level_;
  std::ranges::transform(levels, even_, even_.begin(),
                         [=](float own, std::uint8_t even) { return own == level ? even : std::uint8_t{0}; });
  blank_.push_back(std::ranges::all_of(levels, [=](float own) { return own == level; }));
}

std::optional<Padding> PaddingFinder::found(bool has_grey_levels) const {
  Padding padding{.level = level_, .slices = {0, counts_[2]}};
  std::size_t uneven = 0;
  for (auto row = even_.begin(); row != even_.end(); row += counts_[0]) {
    Extent inside{static_cast<int>(std::find(row, row + counts_[0], 0) - row), counts_[0]};
    while (inside.end > inside.begin && row[inside.end - 1] != 0) --inside.end;
    padding.rows.push_back(inside);
    uneven += length_of(inside) > 0 ? 1 : 0;
  }
  if (uneven == 0) return std::nullopt;
  // Pores that are clipped to one level may touch the sides of a few slices, but not run through many.
  constexpr int telling_slices = 8;
  const bool is_telling = has_grey_levels && counts_[2] >= telling_slices;
  while (is_telling && blank_[padding.slices.begin]) ++padding.slices.begin;
  while (is_telling && blank_[padding.slices.end - 1]) --padding.slices.end;
  constexpr double least_share = 0.01;
  const double share =
      1 - static_cast<double>(padding.voxels_inside()) / counts_[0] / counts_[1] / counts_[2];
  if (share < least_share || !(is_telling || is_round(padding.rows, counts_))) return std::nullopt;
  return padding;
}

}  // namespace firn::field
