// A fitted parameter against an axis.
#include <fmt/core.h>

#include <map>

#include "server/figures/charts.hpp"
#include "server/figures/fit_figures.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

using server::Fitted;
using Style = Series::Style;

Axis parameter_axis(const Fitted& fitted, const std::string& name) {
  Axis axis = axis_for(name, fitted.law->parameters[fitted.law->index_of(name)].label,
                       fitted.dimension_of({.name = name}));
  axis.subscripts = true;
  axis.from_zero = true;
  return axis;
}

}  // namespace

Figure parameter_figure(const Fitted& fitted, const v1::PlotRequest& request) {
  const server::Observations& rows = fitted.observations;
  const inference::ModelFit& model = fitted.models.front();
  const std::size_t index = !request.parameter().empty() ? fitted.law->index_of(request.parameter())
                            : model.model.parameters[1] == inference::Dependence() ? 0
                                                                                   : 1;
  const std::string& name = fitted.law->parameters[index].name;
  const inference::Dependence& dependence = model.model.parameters[index];
  Names axes = dependence.groups;
  if (dependence.scale) axes.push_back(dependence.scale->column);
  const std::string x = request.x().empty() ? longest_axis(rows.data, axes) : request.x();
  if (std::ranges::count(axes, x) == 0) {
    throw std::invalid_argument(
        fmt::format("{} does not vary with {} in {}; give a --model such as '{} ~ {}'", name,
                    x.empty() ? "any axis" : x, model_text(fitted), name, x.empty() ? "alpha" : x));
  }
  Figure figure{.y = parameter_axis(fitted, name)};
  const std::vector<double> places = use_as_x(figure, rows, x);
  std::int64_t known = 0, unknown = 0;
  bool bootstrap = false;
  for (const Slot& slot : arrange_fit(figure, fitted, request, axes, x)) {
    const double shift = 3 * (slot.pen - (figure.pens - 1) / 2.0);
    Series values{"estimate", Style::symbols, slot.pen, slot.group, {}, shift};
    Series gaps{"not determined", Style::gaps, slot.pen, slot.group, {}, shift};
    std::map<double, std::size_t> row_at;
    for (const std::size_t row : slot.rows) row_at[places[row]] = row;
    for (const auto& [at, row] : row_at) {
      const inference::Group cells = fitted.cells_of(row);
      const inference::Estimate* estimate = find_estimate(model, name, cells);
      if (estimate == nullptr || !estimate->determined) {
        gaps.points.push_back({at, inference::not_available});
        continue;
      }
      const double value = parameter_value(model, name, cells),
                   factor = estimate->scale ? value / estimate->value : 1;
      // With a fitted power, the coefficient's interval is that at 1 in SI, and says nothing of other places.
      const inference::Interval interval = estimate->scale && estimate->scale->fitted
                                               ? inference::Interval()
                                               : estimate->bootstrap.value_or(estimate->interval);
      bootstrap = bootstrap || estimate->bootstrap;
      values.points.push_back({at, value, factor * interval.lower, factor * interval.upper});
    }
    known += std::ssize(values.points);
    unknown += std::ssize(gaps.points);
    figure.panels[slot.panel].series.insert(figure.panels[slot.panel].series.end(), {values, gaps});
  }
  if (known == 0)
    throw std::invalid_argument("the data determine no value of " + name + "; 'firn fit' says why");
  if (unknown > 0) figure.legend.push_back({"not determined", Style::gaps});
  figure.caption =
      fmt::format("Fitted {} against {}, from {}. {}{}{}", name, phrase_for(x), model_text(fitted),
                  dependence.fits_a_power()
                      ? "The fit's table has the interval of the power."
                      : fmt::format("Bars are {:g} % {} intervals.", 100 * fitted.options.confidence,
                                    bootstrap ? "bootstrap" : "Wald"),
                  figure.pens > 1 ? " Colours are shifted sideways a little." : "",
                  unknown > 0 ? " A cross at the bottom marks a value that the data do not determine." : "");
  return figure;
}

}  // namespace firn::figures
