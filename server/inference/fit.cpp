#include "server/inference/fit.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "server/inference/detail/curve_fit.hpp"
#include "server/inference/detail/distribution_fit.hpp"
#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/likelihood.hpp"
#include "server/inference/detail/weibull_model.hpp"

namespace firn::inference {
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
  const Cell* found = cell_in(cells, column);
  if (found == nullptr) {
    throw std::invalid_argument(fmt::format("the model depends on '{}'; give a value for it", column));
  }
  return *found;
}

double number_in(const Group& cells, const std::string& column) {
  const auto* number = std::get_if<double>(&cell_of(cells, column));
  return number != nullptr ? *number : not_available;
}

double scale_factor(const ModelFit& fit, const Estimate& estimate, const Group& cells) {
  if (!estimate.scale) return 1;
  const double base = number_in(cells, estimate.scale->column);
  const double power =
      estimate.scale->fitted
          ? std::ranges::find(fit.parameters, power_name(estimate.name), &Estimate::name)->value
          : estimate.scale->power;
  return base > 0 ? std::pow(base, power) : not_available;
}

}  // namespace

std::vector<ModelFit> fit_models(const Dataset& data, const std::vector<Model>& models, FitOptions options) {
  check(data, models, options);
  const Law& law = *models.front().law;
  if (options.x.empty()) options.x = law.x;
  std::vector<ModelFit> fits;
  if (law.x.empty()) {
    fits = detail::fit_weibull_models(data, models, options);
  } else {
    std::vector<detail::Design> designs;
    designs.reserve(models.size());
    for (const Model& model : models) designs.push_back(detail::make_design(data, model));
    const auto fit_one = law.distribution ? detail::fit_distribution : detail::fit_curve;
    for (const auto& [m, same_as] : distinct_models(models, designs, std::vector<bool>(data.rows(), true))) {
      fits.push_back(fit_one(data, models[m], std::move(designs[m]), options));
      fits.back().x = options.x;
      fits.back().divisor = options.divisor;
      fits.back().same_as = same_as;
    }
  }
  rank(fits);
  return fits;
}

const Estimate* find_estimate(const ModelFit& fit, std::string_view parameter, const Group& cells) {
  const auto matches = [&](const auto& entry) {
    return same_cell(entry.second, cell_of(cells, entry.first));
  };
  for (const Estimate& estimate : fit.parameters) {
    if (estimate.name == parameter && std::ranges::all_of(estimate.group, matches)) return &estimate;
  }
  return nullptr;
}

double parameter_value(const ModelFit& fit, std::string_view parameter, const Group& cells) {
  if (const auto held = fit.model.parameters[fit.model.law->index_of(parameter)].held) return *held;
  const Estimate* estimate = find_estimate(fit, parameter, cells);
  return estimate ? estimate->value * scale_factor(fit, *estimate, cells) : not_available;
}

double predict(const ModelFit& fit, const Group& cells, double x) {
  const Law& law = *fit.model.law;
  std::vector<double> values;
  for (const Parameter& parameter : law.parameters) {
    const Estimate* estimate = find_estimate(fit, parameter.name, cells);
    values.push_back(parameter.kind == Parameter::Kind::log_offset && estimate != nullptr
                         ? estimate->log_value + std::log(scale_factor(fit, *estimate, cells))
                         : parameter_value(fit, parameter.name, cells));
  }
  if (!(x >= 0)) return not_available;
  std::vector<double> unused(values.size()), unused_too(values.size());
  if (law.distribution) {
    const double size = fit.x.empty() ? 1 : number_in(cells, fit.x);
    return detail::probability_below(law.distribution->variable,
                                     law.distribution->reduce(values, size, x, unused, unused_too).z);
  }
  const double strength =
      law.strength(values, x, unused) / (fit.divisor.empty() ? 1 : number_in(cells, fit.divisor));
  return strength > 0 && std::isfinite(strength) ? strength : not_available;
}

}  // namespace firn::inference
