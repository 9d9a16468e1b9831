#include "server/analysis/fit.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "server/analysis/detail/distributions.hpp"
#include "server/analysis/detail/size_effect.hpp"
#include "server/analysis/detail/weibull_model.hpp"

namespace firn::analysis {
namespace {

void check(const Dataset& data, const std::vector<Model>& models, const FitOptions& options) {
  if (data.rows() == 0) throw std::invalid_argument("there are no runs to fit; select at least one");
  if (models.empty()) throw std::invalid_argument("there is no model to fit; give at least one");
  if (std::ranges::any_of(models, [&](const Model& model) { return model.law != models.front().law; })) {
    throw std::invalid_argument("the models belong to different laws; fit one law at a time");
  }
  detail::check_confidence(options.confidence);
  if (options.resamples != 0 && (options.resamples < 100 || options.resamples > 100'000)) {
    throw std::invalid_argument(
        fmt::format("the bootstrap has {} resamples; give 100 to 100000, or 0 for none", options.resamples));
  }
}

void rank(std::vector<ModelFit>& fits) {
  for (ModelFit& fit : fits) {
    const auto k = static_cast<double>(fit.parameter_count);
    const auto n = static_cast<double>(fit.rows);
    fit.aic = 2 * k - 2 * fit.log_likelihood;
    fit.bic = k * std::log(n) - 2 * fit.log_likelihood;
    if (n > k + 1) fit.aicc = fit.aic + 2 * k * (k + 1) / (n - k - 1);
  }
  std::ranges::stable_sort(fits, {},
                           [](const ModelFit& fit) { return std::isnan(fit.aic) ? HUGE_VAL : fit.aic; });
  double total = 0;
  for (ModelFit& fit : fits) {
    fit.delta_aic = fit.aic - fits.front().aic;
    fit.weight = std::exp(-fit.delta_aic / 2);
    if (!std::isnan(fit.weight)) total += fit.weight;
  }
  for (ModelFit& fit : fits) fit.weight /= total;
}

const Cell& cell_of(const Group& cells, const std::string& column) {
  const auto found = std::ranges::find(cells, column, &Group::value_type::first);
  if (found == cells.end()) {
    throw std::invalid_argument(fmt::format("the model depends on '{}'; give a value for it", column));
  }
  return found->second;
}

double scale_factor(const Estimate& estimate, const Group& cells) {
  if (!estimate.scale) return 1;
  const auto* base = std::get_if<double>(&cell_of(cells, estimate.scale->column));
  return base && *base > 0 ? std::pow(*base, estimate.scale->power) : not_available;
}

}  // namespace

std::vector<ModelFit> fit_models(const Dataset& data, const std::vector<Model>& models,
                                 const FitOptions& options) {
  check(data, models, options);
  std::vector<ModelFit> fits;
  if (models.front().law == Law::weibull) {
    fits = detail::fit_weibull_models(data, models, options);
  } else {
    std::vector<detail::Design> designs;
    designs.reserve(models.size());
    for (const Model& model : models) designs.push_back(detail::make_design(data, model));
    for (const auto& [m, same_as] : distinct_models(models, designs, std::vector<bool>(data.rows(), true))) {
      fits.push_back(detail::fit_size_effect(data, models[m], std::move(designs[m]), options));
      fits.back().same_as = same_as;
    }
  }
  rank(fits);
  return fits;
}

const Estimate* find_estimate(const ModelFit& fit, std::string_view parameter, const Group& cells) {
  find_parameter(fit.model.law, parameter);
  const auto matches = [&](const auto& entry) {
    return same_cell(entry.second, cell_of(cells, entry.first));
  };
  for (const Estimate& estimate : fit.parameters) {
    if (estimate.name == parameter && std::ranges::all_of(estimate.group, matches)) return &estimate;
  }
  return nullptr;
}

double parameter_value(const ModelFit& fit, std::string_view parameter, const Group& cells) {
  const Estimate* estimate = find_estimate(fit, parameter, cells);
  return estimate ? estimate->value * scale_factor(*estimate, cells) : not_available;
}

double predict(const ModelFit& fit, const Group& cells, double x) {
  const auto& parameters = law_info(fit.model.law).parameters;
  const double first = parameter_value(fit, parameters[0].name, cells);
  const Estimate* second = find_estimate(fit, parameters[1].name, cells);
  if (!second || !(x >= 0)) return not_available;
  const double factor = scale_factor(*second, cells);
  if (fit.model.law == Law::weibull) return -std::expm1(-std::pow(x / (second->value * factor), first));
  const double divisor = fit.model.law == Law::irwin
                             ? std::sqrt(std::numbers::pi * (second->value * factor + x))
                             : 1 + std::log(x / factor) - second->log_value;
  return divisor > 0 ? first / divisor : not_available;
}

}  // namespace firn::analysis
