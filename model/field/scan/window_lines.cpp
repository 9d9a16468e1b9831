#include "model/field/scan/window_lines.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/field/detail/correlation_fit.hpp"

namespace firn::field {
namespace {

// Windows nearer to each other than this tell nothing new.
constexpr int steps_along = 8, steps_across = 2;  // in a window
// Enough for errors of a few thousandths. It keeps the time for a large scan in proportion.
constexpr double most_windows = 1 << 21;
constexpr std::size_t most_densities = 50'000;
// A correlation under this is mostly the noise of the scan, and would pull the fit about.
constexpr double vanished = 0.12;

// In the middle of the side, if they cannot reach both its ends.
Extents windows_along(int side, int window, int step) {
  Extents extents;
  for (int begin = (side - window) % step / 2; begin + window <= side; begin += step)
    extents.push_back({begin, begin + window});
  return extents;
}

int step_along(int window) { return std::max(1, window / steps_along); }

std::array<Extents, 3> windows_for(const Voxels& counts, const Voxels& window, int along) {
  std::array<Extents, 3> extents;
  for (double thinning = 1;; thinning *= 1.1) {
    double windows = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const int across = static_cast<int>(thinning * std::max(1, window[axis] / steps_across));
      extents[axis] =
          windows_along(counts[axis], window[axis], axis == along ? step_along(window[axis]) : across);
      windows *= static_cast<double>(extents[axis].size());
    }
    if (windows <= most_windows) return extents;
  }
}

// The densities less their mean, line after line, and the parts of the scan that each line runs through.
class Lines {
 public:
  Lines(const Map& map, int along, double mean, bool flat) : length_(map.counts[along]), cuts_(flat ? 5 : 3) {
    const std::array<std::size_t, 3> strides{1, static_cast<std::size_t>(map.counts[0]),
                                             static_cast<std::size_t>(map.counts[0]) * map.counts[1]};
    const std::array<int, 3> part_strides{1, cuts_, cuts_ * cuts_};
    part_stride_ = part_strides[along];
    const int a = along == 0 ? 1 : 0, b = along == 2 ? 1 : 2;
    values_.reserve(map.values.size());
    for (int j = 0; j < map.counts[b]; ++j) {
      for (int i = 0; i < map.counts[a]; ++i) {
        first_parts_.push_back(i * cuts_ / map.counts[a] * part_strides[a] +
                               j * cuts_ / map.counts[b] * part_strides[b]);
        for (int k = 0; k < length_; ++k)
          values_.push_back(
              static_cast<float>(map.values[i * strides[a] + j * strides[b] + k * strides[along]] - mean));
      }
    }
    parts_ = cuts_ * cuts_ * (flat ? 1 : cuts_);
  }

  int length() const { return length_; }
  int parts() const { return parts_; }

  // Calls `visit(part, first, second)` with the windows that have a partner `lag` further on, and with those.
  // A pair belongs to the part that its middle is in.
  template <class Visit>
  void for_each_stretch(int lag, Visit visit) const {
    const auto edge = [&](int cut) {
      return std::clamp((cut * length_ + cuts_ - 1) / cuts_ - lag / 2, 0, length_ - lag);
    };
    for (int cut = 0; cut < cuts_; ++cut) {
      const std::size_t begin = edge(cut), count = edge(cut + 1) - begin;
      for (std::size_t line = 0; count > 0 && line < first_parts_.size(); ++line) {
        const float* first = &values_[line * length_ + begin];
        visit(first_parts_[line] + cut * part_stride_, std::span(first, count),
              std::span(first + lag, count));
      }
    }
  }

 private:
  int length_, cuts_, parts_ = 0, part_stride_ = 0;
  std::vector<float> values_;
  std::vector<int> first_parts_;
};

void add_lag(const Lines& lines, int lag, WindowLines& result) {
  const auto extend = [](WindowSums& sums) {
    sums.pairs.push_back(0);
    sums.differences.push_back(0);
  };
  extend(result.whole);
  std::ranges::for_each(result.parts, extend);
  lines.for_each_stretch(lag, [&](int part, std::span<const float> first, std::span<const float> second) {
    const double differences =
        std::transform_reduce(first.begin(), first.end(), second.begin(), 0.0, std::plus(),
                              [](double a, double b) { return (a - b) * (a - b); });
    for (WindowSums* sums : {&result.whole, &result.parts[part]}) {
      sums->pairs.back() += static_cast<double>(first.size());
      sums->differences.back() += differences;
    }
  });
}

}  // namespace

double WindowSums::variance() const { return std::max(0.0, squares / count - std::pow(sum / count, 2)); }

double WindowSums::variogram(std::size_t lag) const { return differences[lag] / (2 * pairs[lag]); }

WindowSums WindowSums::without(const WindowSums& part) const {
  WindowSums rest{count - part.count, sum - part.sum, squares - part.squares, pairs, differences};
  std::ranges::transform(pairs, part.pairs, rest.pairs.begin(), std::minus());
  std::ranges::transform(differences, part.differences, rest.differences.begin(), std::minus());
  return rest;
}

WindowLines slide_window(const Solid& solid, const Voxels& window, int axis) {
  const Map map = solid_shares(solid, windows_for(solid.counts(), window, axis));
  const Lines lines(map, axis, solid.share(), dimensions_of(solid.counts()) == 2);
  WindowLines result{.parts = std::vector<WindowSums>(lines.parts())};
  // The golden ratio's multiples fall into step with no row or slice.
  const std::size_t count = map.values.size();
  for (std::size_t i = 0; i < std::min(count, most_densities); ++i) {
    const double share = std::fmod(static_cast<double>(i) * std::numbers::phi, 1.0);
    result.densities.push_back(
        map.values[count <= most_densities ? i
                                           : static_cast<std::size_t>(share * static_cast<double>(count))]);
  }
  lines.for_each_stretch(0, [&](int part, std::span<const float> values, std::span<const float>) {
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    const double squares = std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0,
                                                 std::plus(), std::multiplies<double>());
    for (WindowSums* sums : {&result.whole, &result.parts[part]}) {
      sums->count += static_cast<double>(values.size());
      sums->sum += sum;
      sums->squares += squares;
    }
  });
  for (int lag = 1; 2 * lag <= lines.length(); lag = detail::next_lag(lag)) {
    add_lag(lines, lag, result);
    result.lags.push_back(lag * step_along(window[axis]));
    if (result.whole.variogram(result.lags.size() - 1) >= (1 - vanished) * result.whole.variance()) break;
  }
  return result;
}

}  // namespace firn::field
