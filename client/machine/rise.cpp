#include "client/machine/rise.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace firn::client {
namespace {

struct Line {
  Rise rise;
  double error = 0;  // of the slope
};

// Through the points from `first` to `last`.
Line line_through(std::span<const double> x, std::span<const double> y, std::size_t first, std::size_t last) {
  const auto count = static_cast<double>(last - first + 1);
  double mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;
  for (std::size_t i = first; i <= last; ++i) {
    mean_x += x[i] / count;
    mean_y += y[i] / count;
  }
  for (std::size_t i = first; i <= last; ++i) {
    xx += (x[i] - mean_x) * (x[i] - mean_x);
    xy += (x[i] - mean_x) * (y[i] - mean_y);
    yy += (y[i] - mean_y) * (y[i] - mean_y);
  }
  if (!(xy > 0)) return {};
  const double slope = xy / xx;
  return {{slope, mean_x - mean_y / slope, first},
          count > 2 ? std::sqrt(std::max(0.0, yy - slope * xy) / (count - 2) / xx) : 0};
}

// Slack only makes a curve flatter, and so does damage. So this takes the steepest window of loads, and
// widens it over its neighbours for as long as they are as steep, within their noise.
std::optional<Rise> steepest_line(std::span<const double> x, std::span<const double> loads,
                                  std::size_t peak) {
  constexpr double lowest = 0.05, step = 0.05, height = 0.2, as_steep = 0.99, errors = 2;
  constexpr int windows = 15;
  std::vector<Line> lines;
  std::vector<std::size_t> ends;
  for (int window = 0; window < windows; ++window) {
    const double low = (lowest + step * window) * loads[peak], high = low + height * loads[peak];
    std::size_t last = 0;
    while (last < peak && loads[last] < high) ++last;
    // Backwards, so that noise in the slack does not count.
    std::size_t first = last;
    while (first > 0 && loads[first] > low) --first;
    if (last > first + 2 && loads[first] < low - step * loads[peak]) ++first;
    lines.push_back(line_through(x, loads, first, last));
    ends.push_back(last);
  }
  const auto sure_slope = [](const Line& line) { return line.rise.slope - errors * line.error; };
  const auto steepest = std::ranges::max_element(lines, {}, sure_slope);
  if (!(sure_slope(*steepest) > 0)) return std::nullopt;
  const auto is_as_steep = [&](const Line& line) {
    return line.rise.slope + line.error >= as_steep * (steepest->rise.slope - steepest->error);
  };
  auto from = steepest, to = steepest;
  while (from != lines.begin() && is_as_steep(from[-1])) --from;
  while (to + 1 != lines.end() && is_as_steep(to[1])) ++to;
  // The outermost ones already bend.
  if (to - from > 2 && from != lines.begin()) ++from;
  if (to - from > 2 && to + 1 != lines.end()) --to;
  const Rise rise = line_through(x, loads, from->rise.first, ends[to - lines.begin()]).rise;
  return rise.slope > 0 ? std::optional(rise) : std::nullopt;
}

std::vector<double> block_means(std::span<const double> values, std::size_t block) {
  std::vector<double> means;
  for (; values.size() >= block; values = values.subspan(block))
    means.push_back(std::reduce(values.data(), values.data() + block) / static_cast<double>(block));
  return means;
}

}  // namespace

// Noise in the reading would flatten the line, and noise in the load would narrow the windows. Means of
// points that follow each other have little of either.
std::optional<Rise> rise_of(std::span<const double> x, std::span<const double> loads, std::size_t peak) {
  constexpr std::size_t blocks_in_middle_half = 30;
  const auto is_in_middle = [&](double load) { return std::abs(load / loads[peak] - 0.5) < 0.25; };
  const auto middle = std::ranges::count_if(loads.first(peak), is_in_middle);
  const std::size_t block = std::max<std::size_t>(1, middle / blocks_in_middle_half);
  const std::vector<double> means = block_means(loads.first(peak + 1), block);
  std::optional<Rise> rise = steepest_line(block_means(x.first(peak + 1), block), means,
                                           std::ranges::max_element(means) - means.begin());
  if (rise) rise->first *= block;
  return rise;
}

}  // namespace firn::client
