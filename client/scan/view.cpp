#include "client/scan/view.hpp"

#include <algorithm>
#include <cmath>

#include "client/scan/warnings.hpp"

namespace firn::client {
namespace {

using Bins = std::vector<field::Histogram::Bin>;

// The level under which that share of the voxels lies.
double level_at(const Bins& bins, double share) {
  for (const auto& bin : bins) {
    if ((share -= bin.share) <= 0) return bin.level;
  }
  return bins.back().level;
}

// A few wild voxels must not squeeze all others into one shade.
std::pair<double, double> shown_levels(const ScanSurvey& survey) {
  constexpr double wild = 1e-4;
  const double low = level_at(survey.bins, wild), high = level_at(survey.bins, 1 - wild);
  if (survey.threshold > low && survey.threshold < high) return {low, high};
  const double first = survey.bins.front().level, last = survey.bins.back().level;
  return {first, last > first ? last : first + std::max(1.0, std::abs(first))};
}

void add_slice(const ScanSurvey& survey, v1::ScanView& view) {
  constexpr double most_cells = 500;
  const field::Voxels& counts = survey.counts();
  const std::array<double, 3>& voxel = survey.plan.voxel.sides;
  const double width = counts[0] * voxel[0], height = counts[1] * voxel[1];
  const double cell = std::max(std::min(voxel[0], voxel[1]), std::max(width, height) / most_cells);
  const int columns = std::max(1, static_cast<int>(std::lround(width / cell))),
            rows = std::max(1, static_cast<int>(std::lround(height / cell)));
  const auto [black, white] = shown_levels(survey);
  v1::Array& greys = *view.mutable_greys();
  greys.add_shape(rows);
  greys.add_shape(columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const int x = (2 * column + 1) * counts[0] / (2 * columns), y = (2 * row + 1) * counts[1] / (2 * rows);
      greys.add_values(static_cast<float>(
          std::clamp((survey.middle_slice[y * counts[0] + x] - black) / (white - black), 0.0, 1.0)));
      view.add_solid(survey.solid.at(x, y, counts[2] / 2));
    }
  }
  view.set_cell(cell);
  view.set_slice(survey.middle);
}

// As the outline of its bars.
void add_histogram(const ScanSurvey& survey, v1::ScanView::Points& outline) {
  constexpr double most_bars = 128;
  const Bins& bins = survey.bins;
  const auto [low, high] = shown_levels(survey);
  // Each bar takes equally many levels, or the outline would be a comb.
  double step = high - low;
  for (std::size_t i = 1; i < bins.size(); ++i) step = std::min(step, bins[i].level - bins[i - 1].level);
  step = std::min(step, (high - low) / 16);
  const double width = step * std::ceil((high - low + step) / step / most_bars), start = low - step / 2;
  std::vector<double> shares(static_cast<std::size_t>((high - start) / width) + 1);
  for (const auto& [level, share] : bins) {
    if (level >= low && level <= high) shares[static_cast<std::size_t>((level - start) / width)] += share;
  }
  for (std::size_t edge = 0; edge <= shares.size(); ++edge) {
    for (const double share : {edge > 0 ? shares[edge - 1] : 0, edge < shares.size() ? shares[edge] : 0}) {
      outline.add_x(start + static_cast<double>(edge) * width);
      outline.add_y(share);
    }
  }
}

v1::ScanView::Comparison comparison_of(std::string_view name, const field::CurvePair& curves) {
  v1::ScanView::Comparison comparison;
  comparison.set_name(std::string(name));
  for (const auto& [from, to] : {std::pair(&curves.measured, comparison.mutable_measured()),
                                 {&curves.fitted, comparison.mutable_fitted()}}) {
    for (const field::CurvePoint& point : *from) {
      to->add_x(point.x);
      to->add_y(point.y);
    }
  }
  return comparison;
}

// Without a usable window, the largest that the scan can tell shows best why.
const field::WindowStatistics* shown_window(const ScanSurvey& survey) {
  if (survey.chosen() != nullptr || survey.windows.empty()) return survey.chosen();
  const auto first_unknown = std::find_if(survey.windows.begin() + 1, survey.windows.end(),
                                          [](const auto& window) { return window.is_too_small(); });
  return &first_unknown[-1];
}

}  // namespace

v1::ScanView view_of(const ScanSurvey& survey) {
  v1::ScanView view;
  view.set_in_voxels(!survey.plan.voxel.known);
  add_slice(survey, view);
  add_histogram(survey, *view.mutable_histogram());
  view.set_threshold(survey.threshold.value_or(0));
  view.set_by_labels(!survey.threshold);
  const field::WindowStatistics* window = shown_window(survey);
  if (window == nullptr) return view;
  view.set_window(survey.side_of(*window));
  if (!window->is_sound()) view.set_doubt(verdict_on(*window));
  view.set_correlation(std::string(name(window->field.correlation)));
  for (int axis = 0; axis < 3; ++axis) {
    if (!window->correlations[axis].measured.empty())
      *view.add_correlations() = comparison_of(std::string(1, "xyz"[axis]), window->correlations[axis]);
  }
  *view.mutable_distribution() = comparison_of(name(window->field.marginal), window->distribution);
  return view;
}

}  // namespace firn::client
