#include "server/inference/censoring.hpp"

#include <algorithm>

namespace firn::inference {

std::vector<Strength> strengths_of(const Dataset& data, std::span<const double> values,
                                   std::span<const std::size_t> rows) {
  std::vector<Strength> strengths;
  strengths.reserve(rows.size());
  for (const std::size_t row : rows) strengths.push_back({values[row], data.is_censored(row)});
  std::ranges::sort(strengths, {}, [](const Strength& one) { return std::pair(one.value, one.censored); });
  return strengths;
}

std::vector<PlotPoint> plot_points(std::span<const Strength> strengths) {
  const auto count = static_cast<double>(strengths.size());
  std::vector<PlotPoint> points;
  double rank = 0, remaining = count;
  for (const Strength& strength : strengths) {
    if (!strength.censored) {
      rank += (count + 1 - rank) / (remaining + 1);
      points.push_back({strength.value, (rank - 0.3) / (count + 0.4)});
    }
    remaining -= 1;
  }
  return points;
}

}  // namespace firn::inference
