#include "server/figures/scan_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/format.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

void require_of_view(bool condition) {
  if (!condition)
    throw std::invalid_argument("the scan's view is incomplete; make it with 'firn scan --figure'");
}

bool is_drawable(double number) { return std::abs(number) < 1e40; }

Series series_from(const v1::ScanView::Points& points, Series::Style style, int pen) {
  require_of_view(points.x_size() == points.y_size() && points.x_size() > 0 &&
                  std::ranges::all_of(points.x(), is_drawable) &&
                  std::ranges::all_of(points.y(), is_drawable));
  Series series{.style = style, .pen = pen};
  for (int i = 0; i < points.x_size(); ++i) series.points.push_back({points.x(i), points.y(i)});
  return series;
}

Axis length_axis(const v1::ScanView& view, const std::string& words) {
  return view.in_voxels() ? Axis{.label = words + " (voxels)"}
                          : axis_for("", words, model::dimension::length);
}

Figure slice_figure(const v1::ScanView& view) {
  constexpr int most_cells = 2048;
  const v1::Array& greys = view.greys();
  const auto is_side = [&](int side) { return side > 0 && side <= most_cells; };
  require_of_view(greys.shape_size() == 2 && std::ranges::all_of(greys.shape(), is_side) &&
                  greys.shape(0) * greys.shape(1) == greys.values_size() &&
                  view.solid_size() == greys.values_size() &&
                  std::ranges::all_of(greys.values(), [](float grey) { return grey >= 0 && grey <= 1; }) &&
                  view.cell() > 1e-20 && is_drawable(view.cell()));
  Picture picture{.columns = greys.shape(1), .rows = greys.shape(0), .cell = view.cell()};
  picture.greys.assign(greys.values().begin(), greys.values().end());
  for (const bool solid : view.solid()) picture.pens.push_back(solid ? 0 : Picture::plain);
  return {.title = fmt::format("Slice {}", view.slice()),
          .x = length_axis(view, "x"),
          .y = length_axis(view, "y"),
          .panels = {{.picture = std::move(picture)}},
          .legend = {{"taken for solid", Series::Style::dots, 0}}};
}

Figure histogram_figure(const v1::ScanView& view) {
  const Series outline = series_from(view.histogram(), Series::Style::line, 0);
  require_of_view(is_drawable(view.threshold()));
  const Series threshold{
      .style = Series::Style::dashed_line,
      .pen = 1,
      .points = {{view.threshold(), 0}, {view.threshold(), std::ranges::max(view.histogram().y())}}};
  Figure figure{.title = "Histogram",
                .x = {.label = "Grey level"},
                .y = {.label = "Share of the voxels (%)", .unit = 0.01, .from_zero = true},
                .panels = {{.series = {outline}}},
                .pens = 2};
  if (view.by_labels()) return figure;
  figure.panels[0].series.push_back(threshold);
  figure.legend = {{"threshold " + rounded_text(view.threshold(), 6), threshold.style, threshold.pen}};
  return figure;
}

// Symbols for what was measured, and a line of their colour for what was fitted.
void add_comparison(const v1::ScanView::Comparison& comparison, const std::string& label, Figure& figure) {
  const int pen = static_cast<int>(figure.legend.size());
  figure.panels.resize(1);
  figure.panels[0].series.push_back(series_from(comparison.measured(), Series::Style::symbols, pen));
  figure.panels[0].series.push_back(series_from(comparison.fitted(), Series::Style::line, pen));
  figure.legend.push_back({label, Series::Style::symbols, pen});
  figure.pens = pen + 1;
}

}  // namespace

std::vector<Figure> scan_figures(const v1::ScanView& view) {
  std::vector<Figure> figures{slice_figure(view), histogram_figure(view)};
  if (view.correlations().empty()) return figures;
  require_of_view(view.correlations_size() <= 3);
  const std::string window = "Window of " +
                             (view.in_voxels() ? rounded_text(view.window()) + " voxels"
                                               : rounded_text(view.window() / 1e-3, 3) + " mm") +
                             (view.doubt().empty() ? "" : ", " + view.doubt());
  Figure correlations{
      .title = window, .x = length_axis(view, "Distance"), .y = {.label = "Correlation of the density"}};
  for (const v1::ScanView::Comparison& axis : view.correlations())
    add_comparison(axis, axis.name(), correlations);
  correlations.legend.push_back({view.correlation(), Series::Style::line});
  Figure marginal{
      .title = window, .x = {.label = "Relative density"}, .y = {.label = "Share of windows under it"}};
  add_comparison(view.distribution(), "measured", marginal);
  marginal.legend.push_back({view.distribution().name(), Series::Style::line, 0});
  figures.insert(figures.end(), {correlations, marginal});
  return figures;
}

}  // namespace firn::figures
