#include "server/statistics/fit.hpp"

#include <algorithm>

#include "model/parameters/condition.hpp"
#include "server/analysis/candidates.hpp"
#include "server/sweep/axes.hpp"

namespace firn::server {
namespace {

analysis::Errors parse_errors(const std::string& name) {
  if (name.empty() || name == "absolute") return analysis::Errors::absolute;
  if (name == "relative") return analysis::Errors::relative;
  throw std::invalid_argument("errors must be \"absolute\" or \"relative\", not '" + name + "'");
}

analysis::FitOptions options_of(const v1::FitRequest& request, analysis::Law law) {
  analysis::FitOptions options{.x = request.x().empty() ? std::string(law_info(law).x) : request.x(),
                               .errors = parse_errors(request.errors())};
  if (!request.y().empty()) options.y = request.y();
  if (request.has_resamples()) options.resamples = request.resamples();
  if (request.has_seed()) options.seed = request.seed();
  if (request.has_confidence()) options.confidence = request.confidence();
  return options;
}

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

model::Dimension Fitted::dimension_of(const analysis::Estimate& estimate) const {
  const analysis::ParameterInfo& info = law_info(law).parameters[find_parameter(law, estimate.name)];
  model::Dimension dimension = observations.column(options.y).dimension.pow(info.y_power);
  if (info.x_power != 0) dimension = dimension * observations.column(options.x).dimension.pow(info.x_power);
  if (estimate.scale)
    dimension = dimension * observations.column(estimate.scale->column).dimension.pow(-estimate.scale->power);
  return dimension;
}

Fitted fit(storage::Store& store, const v1::FitRequest& request) {
  Fitted fitted{.law = analysis::parse_law(request.law()), .models_given = !request.models().empty()};
  fitted.options = options_of(request, fitted.law);
  const std::string& x = fitted.options.x;
  std::vector<analysis::Model> models;
  std::vector<std::string> named;
  Wanted wanted{
      {fitted.options.y}, [&](const std::vector<std::string>& columns) {
        models = parse_models({request.models().begin(), request.models().end()}, fitted.law, columns);
        for (const analysis::Model& model : models) {
          for (const std::string& column : columns_of(model)) {
            if (!contains(named, column)) named.push_back(column);
          }
        }
        return named;
      }};
  if (!x.empty()) wanted.numbers.push_back(x);
  Observations& observations = fitted.observations = observe(store, request.data(), wanted);

  std::vector<std::string> axes = observations.axes;
  std::erase_if(axes, [&](const std::string& axis) { return axis == x || axis == fitted.options.y; });
  observations.axes = analysis::distinct_axes(observations.data, axes);
  if (models.empty()) models = default_models(fitted.law, observations.axes, x);
  for (const std::string& axis : observations.axes) {
    std::vector<std::string> with_axis = named;
    if (!fitted.models_given || contains(named, axis)) continue;
    with_axis.push_back(axis);
    if (group_rows(observations.data, with_axis).groups.size() ==
        group_rows(observations.data, named).groups.size())
      continue;
    observations.notes.push_back(
        axis + " varies, but no model names it, so its values are pooled; name it, or fix it with --where");
  }
  fitted.models = fit_models(observations.data, models, fitted.options);
  if (fitted.law == analysis::Law::weibull) {
    fitted.distributions =
        fit_weibull(observations.data, fitted.models_given ? named : observations.axes, fitted.options);
  }
  return fitted;
}

void check_fits(const v1::Study& study) {
  for (const v1::StudyFit& fit : study.fits()) {
    sweep::at_origin(fit.origin(), [&] {
      parse_models({fit.models().begin(), fit.models().end()}, analysis::parse_law(fit.law()),
                   names_of(model::all_columns()));
      parse_errors(fit.errors());
      for (const std::string& text : fit.where())
        static_cast<void>(model::Condition(text, model::all_columns()));
    });
  }
}

}  // namespace firn::server
