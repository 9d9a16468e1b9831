#include "server/figures/fit_figures.hpp"

#include <fmt/format.h>

#include <cmath>

#include "server/answers/presentation.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

using inference::Estimate;
using inference::Group;
using inference::ModelFit;
using server::Fitted;
using Style = Series::Style;

bool determined_at(const ModelFit& model, const Group& cells) {
  return std::ranges::all_of(model.parameters, [&](const Estimate& estimate) {
    return estimate.determined || find_estimate(model, estimate.name, cells) != &estimate;
  });
}

// The model's curve between two values of x.
Series fitted_curve(const Fitted& fitted, const Slot& slot, double from, double to) {
  constexpr int steps = 120;
  const ModelFit& model = fitted.models.front();
  const auto value_at = fitted.curve_through(model, slot.rows);
  Series curve{"fit", determined_at(model, fitted.cells_of(slot.rows[0])) ? Style::line : Style::dashed_line,
               slot.pen, slot.group};
  for (int i = 0; i <= steps && to > from; ++i) {
    const double share = 1.0 * i / steps;
    const double x = from > 0 ? from * std::pow(to / from, share) : to * share * share;
    const double y = value_at(x);
    if (std::isfinite(y)) curve.points.push_back({x, y});
  }
  return curve;
}

void add_fit_legend(Figure& figure) {
  bool dashed = false;
  for (const Panel& panel : figure.panels)
    dashed = dashed || std::ranges::count(panel.series, Style::dashed_line, &Series::style) > 0;
  if (!dashed) return;
  figure.legend.push_back({"fit with an undetermined parameter", Style::dashed_line});
  figure.caption += " The data do not determine every parameter of a dashed line.";
}

}  // namespace

std::vector<Point> thinned_for_weibull(const std::vector<inference::PlotPoint>& all, std::int64_t origin) {
  std::vector<Point> kept;
  double last = -HUGE_VAL;
  for (const auto& [value, probability] : all) {
    const double place = std::log(-std::log1p(-probability));
    if (all.size() > 200 && place - last < 0.08) continue;
    kept.push_back({.x = value, .y = probability, .origin = origin});
    last = place;
  }
  return kept;
}

std::string model_text(const Fitted& fitted) {
  const inference::Model& model = fitted.models.front().model;
  const std::string text = formula(model);
  return (model.name == text ? "the model " + text : "model " + model.name + " (" + text + ")") +
         (fitted.models.size() > 1 ? fmt::format(", the best of {} by AIC", fitted.models.size()) : "");
}

std::vector<Slot> arrange_fit(Figure& figure, const Fitted& fitted, const v1::PlotRequest& request,
                              Names axes, const std::string& x) {
  const server::Observations& rows = fitted.observations;
  Names named{request.by().begin(), request.by().end()};
  named.insert(named.end(), request.panels().begin(), request.panels().end());
  for (const std::string& name : named) {
    if (std::ranges::count(rows.data.names(), rows.column(name).name) == 0)
      throw std::invalid_argument("'" + name +
                                  "' is not an axis of these data; name it in a --model to group by it");
  }
  figure.notes = rows.notes;
  std::ranges::sort(axes);
  axes.erase(std::unique(axes.begin(), axes.end()), axes.end());
  Placement placement = placement_of(request, axes, x);
  placement.needs_scatter = x.empty();
  return arrange(figure, rows.data, rows.columns, placement);
}

Figure law_figure(const Fitted& fitted, const v1::PlotRequest& request) {
  const server::Observations& rows = fitted.observations;
  Figure figure{.y = axis_for(rows.column(fitted.options.y))};
  figure.y.from_zero = true;
  const std::vector<double> x = use_as_x(figure, rows, fitted.options.x);
  if (fitted.law->is_of_size()) figure.x.scale = Axis::Scale::log;
  if (fitted.law->is_envelope()) figure.x.scale = Axis::Scale::linear;
  Names axes = columns_of(fitted.models.front().model);
  axes.insert(axes.end(), rows.axes.begin(), rows.axes.end());
  const std::vector<Slot> slots = arrange_fit(figure, fitted, request, axes, fitted.options.x);
  bool has_lines = false;
  for (const Slot& slot : slots) {
    const auto [from, to] = std::ranges::minmax(slot.rows, {}, [&](std::size_t row) { return x[row]; });
    Series curve = fitted_curve(fitted, slot, x[from], x[to]);
    if (!curve.points.empty()) {
      figure.panels[slot.panel].series.push_back(std::move(curve));
      has_lines = true;
    } else {
      figure.notes.push_back("the data single out no curve for " + server::group_text(rows, slot.group));
    }
  }
  add_means(figure, rows, slots, x, request, Style::symbols);
  figure.caption = fmt::format("{} against {}. {}", figure.y.label, phrase_for(fitted.options.x),
                               means_caption(figure, request));
  if (has_lines) {
    figure.caption +=
        fmt::format(" Lines are the {} law{} with {}.", fitted.law->title,
                    fitted.geometry ? " over each specimen's geometry factor," : "", model_text(fitted));
  }
  add_fit_legend(figure);
  return figure;
}

Figure weibull_figure(const Fitted& fitted, const v1::PlotRequest& request) {
  const server::Observations& rows = fitted.observations;
  Figure figure{.x = axis_for(rows.column(fitted.options.y)),
                .y = {"probability", "Probability of failure (%)", 0.01, Axis::Scale::weibull}};
  figure.x.scale = Axis::Scale::log;
  const ModelFit& model = fitted.models.front();
  const std::vector<double> values = rows.data.numbers(fitted.options.y);
  Names axes;
  if (fitted.law->x.empty()) {
    for (const auto& [name, cell] : fitted.distributions.at(0).group) axes.push_back(name);
  } else {
    axes = columns_of(model.model);
    axes.insert(axes.end(), rows.axes.begin(), rows.axes.end());
    axes.push_back(fitted.options.x);
  }
  bool scatter = false;
  for (const Slot& slot : arrange_fit(figure, fitted, request, axes, "")) {
    const std::vector<inference::PlotPoint> ranked = plot_points(strengths_of(rows.data, values, slot.rows));
    if (ranked.empty()) continue;
    const std::vector<Point> points = thinned_for_weibull(ranked, rows.point_of(slot.rows));
    scatter = scatter || points.front().x < points.back().x;
    Series line = fitted_curve(fitted, slot, points.front().x, points.back().x);
    std::erase_if(line.points, [&](const Point& point) {
      return point.y < points.front().y / 2 || 1 - point.y < (1 - points.back().y) / 4;
    });
    std::vector<Series>& series = figure.panels[slot.panel].series;
    if (!line.points.empty()) series.push_back(std::move(line));
    series.push_back({"value", Style::symbols, slot.pen, slot.group, points});
    if (points.size() < ranked.size() && !figure.notes.back().starts_with("groups of"))
      figure.notes.emplace_back("groups of over 200 values are thinned where their symbols would overlap");
  }
  if (!scatter || std::isnan(model.aic))
    throw std::invalid_argument(
        "a Weibull plot needs scatter within a group; run more realizations, with disorder");
  figure.caption =
      "Weibull plot. Symbols are single values at their median ranks, (i − 0.3)/(n + 0.4). Lines are the "
      "maximum-likelihood fit of " +
      (fitted.law->x.empty() ? "" : "the law " + fitted.law->name + " with ") + model_text(fitted) + ".";
  if (rows.censored > 0)
    figure.caption +=
        " Samples that did not break have no symbol, but count in the fit and in the ranks, as Johnson "
        "adjusts them.";
  add_fit_legend(figure);
  return figure;
}

}  // namespace firn::figures
