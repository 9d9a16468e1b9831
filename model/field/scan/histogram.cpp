#include "model/field/scan/histogram.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace firn::field {
namespace {

constexpr std::size_t bin_count = std::size_t{1} << 17;
using FloatLimits = std::numeric_limits<float>;

struct LevelClass {
  double share = 0, sum = 0;

  void add(const Histogram::Bin& bin) {
    share += bin.share;
    sum += bin.share * bin.level;
  }
  double mean() const { return sum / share; }
};

}  // namespace

Histogram::Histogram(bool whole_numbers)
    : counts_(bin_count),
      width_(whole_numbers ? 1 : FloatLimits::denorm_min()),
      least_(FloatLimits::max()),
      most_(FloatLimits::lowest()) {}

// Widths are powers of two and edges their multiples, so each old bin falls into one new one.
void Histogram::cover(float least, float most) {
  const double old_width = width_, old_origin = origin_;
  least_ = least;
  most_ = most;
  while (std::floor(most / width_) - std::floor(least / width_) >= bin_count - 1) width_ *= 2;
  origin_ = std::floor(least / width_) * width_;
  std::vector<std::uint64_t> counts(bin_count);
  for (std::size_t bin = 0; bin < bin_count; ++bin) {
    if (counts_[bin] == 0) continue;
    const double level = old_origin + static_cast<double>(bin) * old_width;
    counts[static_cast<std::size_t>((level - origin_) / width_)] += counts_[bin];
  }
  counts_ = std::move(counts);
}

void Histogram::add(std::span<const float> levels) {
  const auto outside = [least = least_, most = most_](float level) {
    return (level < least) | (level > most);
  };
  if (std::ranges::count_if(levels, outside) > 0) {
    const auto [least, most] = std::ranges::minmax(levels);
    cover(std::min(least_, least), std::max(most_, most));
  }
  const double per_level = 1 / width_, origin = origin_;
  for (const float level : levels) ++counts_[static_cast<std::int32_t>((level - origin) * per_level)];
}

std::vector<Histogram::Bin> Histogram::bins() const {
  const auto total = static_cast<double>(std::reduce(counts_.begin(), counts_.end()));
  std::vector<Bin> bins;
  for (std::size_t bin = 0; bin < bin_count; ++bin) {
    if (counts_[bin] > 0)
      bins.push_back(
          {origin_ + static_cast<double>(bin) * width_, static_cast<double>(counts_[bin]) / total});
  }
  if (bins.empty()) return bins;
  // So that a segmented scan of real numbers shows its two levels exactly.
  bins.back().level = most_;
  bins.front().level = least_;
  return bins;
}

double otsu_threshold(const std::vector<Histogram::Bin>& bins) {
  LevelClass all, dark;
  for (const Histogram::Bin& bin : bins) all.add(bin);
  double threshold = 0, best = -1;
  for (std::size_t last = 0; last + 1 < bins.size(); ++last) {
    dark.add(bins[last]);
    const LevelClass bright{all.share - dark.share, all.sum - dark.sum};
    const double between = dark.share * bright.share * std::pow(bright.mean() - dark.mean(), 2);
    if (between <= best) continue;
    best = between;
    threshold = std::midpoint(bins[last].level, bins[last + 1].level);
  }
  return threshold;
}

double doubtful_share(const std::vector<Histogram::Bin>& bins, double threshold) {
  LevelClass dark, bright, near;
  for (const Histogram::Bin& bin : bins) (bin.level > threshold ? bright : dark).add(bin);
  if (dark.share == 0 || bright.share == 0) return 0;
  // In a segmented scan, a threshold at one of the two levels is no doubtful one.
  if (bins.size() == 2) return 0;
  for (const Histogram::Bin& bin : bins) {
    if (10 * std::abs(bin.level - threshold) < bright.mean() - dark.mean()) near.add(bin);
  }
  return near.share;
}

}  // namespace firn::field
