#include "server/inference/weibull.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/activity.hpp"
#include "server/inference/detail/extreme_value.hpp"
#include "server/inference/detail/gaussian.hpp"
#include "server/inference/detail/likelihood.hpp"
#include "server/inference/detail/random.hpp"

namespace firn::inference {
namespace {

detail::ExtremeFit fit_gumbel(const std::vector<Strength>& values) {
  std::vector<detail::Extreme> sample;
  sample.reserve(values.size());
  for (const auto& [value, censored] : values) sample.push_back({.value = value, .censored = censored});
  return detail::fit_extremes(sample, 2);
}

double anderson_darling(const std::vector<Strength>& sorted, const detail::ExtremeFit& fit) {
  const auto n = static_cast<double>(sorted.size());
  const double rate = std::exp(fit.x[0]);
  double sum = 0;
  double weight = 1;
  for (const Strength& one : sorted) {
    const double z = rate * (one.value - fit.x[1]);
    const double hazard = std::exp(z);
    const double log_below = hazard > 1e-300 ? std::log(-std::expm1(-hazard)) : z;
    sum += weight * log_below - (2 * n - weight) * hazard;
    weight += 2;
  }
  return -n - sum / n;
}

// With both parameters refitted, the statistic's distribution depends on the count alone.
double p_value(double statistic, std::size_t count, const FitOptions& options) {
  // The streams from 0 upward belong to the intervals.
  detail::Random random(options.seed, ~std::uint64_t{count});
  std::vector<Strength> values(count);
  double as_large = 1;
  double total = 1;
  for (int resample = 0; resample < options.resamples; ++resample) {
    report_headway("testing the fit", resample, options.resamples);
    for (Strength& one : values) one.value = random.gumbel();
    std::ranges::sort(values, {}, &Strength::value);
    const detail::ExtremeFit fit = fit_gumbel(values);
    if (!fit.converged) continue;
    ++total;
    if (anderson_darling(values, fit) >= statistic) ++as_large;
  }
  return total > 1 ? as_large / total : not_available;
}

std::vector<Strength> logarithms_of(std::vector<Strength> values) {
  for (Strength& one : values) one.value = std::log(one.value);
  return values;
}

double variable_of(const FamilyFit& family, double probability) {
  return detail::variable_at(
      family.name == "lognormal" ? Distribution::Variable::normal : Distribution::Variable::gumbel,
      probability);
}

std::vector<FamilyFit> compare_families(const std::vector<Strength>& values,
                                        const std::vector<Strength>& logs,
                                        const detail::ExtremeFit& weibull) {
  double log_jacobian = 0;
  for (const auto& [value, censored] : logs) log_jacobian -= censored ? 0 : value;
  const auto aic = [](double log_likelihood) { return 4 - 2 * log_likelihood; };
  std::vector<FamilyFit> families{
      {"weibull", weibull.x[1], std::exp(-weibull.x[0]), aic(weibull.log_likelihood + log_jacobian)}};
  if (const auto gaussian = detail::fit_gaussian(logs))
    families.push_back(
        {"lognormal", gaussian->mean, gaussian->deviation, aic(gaussian->log_likelihood + log_jacobian)});
  if (const detail::ExtremeFit gumbel = fit_gumbel(values); gumbel.converged) {
    families.push_back({"gumbel", gumbel.x[1], std::exp(-gumbel.x[0]), aic(gumbel.log_likelihood)});
  }
  std::ranges::stable_sort(families, {}, &FamilyFit::aic);
  double total = 0;
  for (FamilyFit& family : families) {
    family.delta_aic = family.aic - families.front().aic;
    total += family.weight = std::exp(-family.delta_aic / 2);
  }
  for (FamilyFit& family : families) family.weight /= total;
  return families;
}

}  // namespace

double FamilyFit::quantile(double probability) const {
  const double value = location + width * variable_of(*this, probability);
  return name == "gumbel" ? value : std::exp(value);
}

// From the inverse of Fisher's information for a location and a width.
double FamilyFit::error(double probability, double count) const {
  using std::numbers::egamma, std::numbers::pi;
  const double z = variable_of(*this, probability);
  const double variance = 1 + (name == "lognormal" ? z * z / 2 : 6 * std::pow((z - 1 + egamma) / pi, 2));
  return width * std::sqrt(variance / count) * (name == "gumbel" ? 1 : quantile(probability));
}

std::vector<FamilyFit> fit_families(const std::vector<Strength>& values) {
  std::vector<Strength> loaded = values;
  std::erase_if(loaded, [](const Strength& one) { return !(one.value > 0); });
  const std::vector<Strength> logs = logarithms_of(loaded);
  const detail::ExtremeFit weibull = fit_gumbel(logs);
  return weibull.converged ? compare_families(loaded, logs, weibull) : std::vector<FamilyFit>();
}

std::vector<WeibullGroup> fit_weibull(const Dataset& data, const std::vector<std::string>& group_by,
                                      const FitOptions& options) {
  const Model separate{"of separate groups", &law_named("weibull"), {{group_by}, {group_by}}};
  const ModelFit fit = fit_models(data, {separate}, options).front();
  const std::vector<double> y = data.numbers(options.y);
  const auto members = group_rows(data, group_by).members();
  std::vector<WeibullGroup> groups(members.size());
  for (std::size_t g = 0; g < groups.size(); ++g) {
    WeibullGroup& group = groups[g];
    group.shape = fit.parameters[g];
    group.scale = fit.parameters[groups.size() + g];
    group.group = group.shape.group;
    const std::vector<Strength> values = strengths_of(data, y, members[g]);
    group.points = plot_points(values);
    group.censored = values.size() - group.points.size();
    const std::vector<Strength> logs = logarithms_of(values);
    if (!group.shape.determined) continue;
    const detail::ExtremeFit weibull = fit_gumbel(logs);
    if (!weibull.converged) continue;
    group.families = compare_families(values, logs, weibull);
    if (group.censored > 0) continue;
    group.anderson_darling = anderson_darling(logs, weibull);
    group.p_value = p_value(group.anderson_darling, logs.size(), options);
  }
  return groups;
}

}  // namespace firn::inference
