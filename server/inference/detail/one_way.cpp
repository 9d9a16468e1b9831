#include "server/inference/detail/one_way.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "server/inference/detail/distributions.hpp"
#include "server/inference/summary.hpp"

namespace firn::inference::detail {
namespace {

// Subtracts each class's mean, and returns the sum of squares that is left.
double sweep(std::vector<double>& values, const std::vector<std::size_t>& class_of) {
  std::vector<double> means(values.size()), counts(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    means[class_of[i]] += (values[i] - means[class_of[i]]) / ++counts[class_of[i]];
  }
  double squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] -= means[class_of[i]];
    squares += values[i] * values[i];
  }
  return squares;
}

}  // namespace

double one_way_test(std::span<const Observation> observations, std::size_t points) {
  // Rows of one unit at one point are not replicates, so they enter as their mean.
  const std::vector<std::size_t> unit_of = number_units(observations);
  std::map<std::pair<std::size_t, std::size_t>, std::vector<double>> cells;
  for (std::size_t i = 0; i < observations.size(); ++i) {
    cells[{unit_of[i], observations[i].point}].push_back(observations[i].value);
  }
  std::vector<double> values;
  std::vector<std::size_t> block_of, point_of;
  boost::disjoint_sets_with_storage<> linked(points);
  std::size_t contrasts = 0;
  for (const auto& [cell, rows] : cells) {
    const auto [unit, point] = cell;
    if (!values.empty() && block_of.back() == unit &&
        linked.find_set(point_of.back()) != linked.find_set(point)) {
      linked.union_set(point_of.back(), point);
      ++contrasts;
    }
    values.push_back(mean(rows));
    block_of.push_back(unit);
    point_of.push_back(point);
  }
  if (contrasts == 0) {
    std::ranges::fill(block_of, 0);
    contrasts = points - 1;
  }

  const double without_points = sweep(values, block_of);
  double with_points = without_points;
  // One round is exact when every block has every point; gaps take a few more.
  for (int round = 0; round < 1000; ++round) {
    const double before = with_points;
    sweep(values, point_of);
    with_points = sweep(values, block_of);
    if (before - with_points <= 1e-12 * with_points) break;
  }
  const auto numerator = static_cast<double>(contrasts);
  const double denominator = static_cast<double>(values.size() - block_of.back() - 1) - numerator;
  const double explained = std::max(0.0, without_points - with_points);
  return f_test(explained == 0 ? 0 : explained / numerator / (with_points / denominator), numerator,
                denominator);
}

}  // namespace firn::inference::detail
