#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/inference/dataset.hpp"
#include "server/inference/model.hpp"
#include "server/inference/summary.hpp"

namespace firn::inference {

enum class Errors {
  absolute,  ///< One Gaussian variance for y.
  relative,  ///< One Gaussian variance for ln y: scatter in proportion to strength.
};

struct FitOptions {
  std::string x;  ///< Empty for the law's default column.
  std::string y = "peak_stress";
  std::string divisor;               ///< A column that divides a curve, such as a geometry factor; or empty.
  Errors errors = Errors::absolute;  ///< Distributions ignore it.
  double confidence = 0.95;
  int resamples = 1000;  ///< 0 for no bootstrap, or else from 100 to 100,000.
  std::uint64_t seed = 1;
};

/// One coefficient of a model. A figure that cannot be computed is `not_available`.
struct Estimate {
  std::string name;  ///< Of the law's parameter, or its power_name.
  bool is_power = false;
  Group group;
  std::optional<ScaleTerm> scale;  ///< The parameter is `value` times this.
  double value = not_available;
  double log_value = not_available;  ///< ln(value), still finite where L0 underflows to zero.
  double standard_error = not_available;
  Interval interval;                  ///< Wald, with Student's t.
  std::optional<Interval> bootstrap;  ///< The better interval, where there is one.
  /// If false, the figures above only say where the best fit lies: show `reason` instead.
  bool determined = false;
  std::string reason;
};

/// What a parameter's fitted power is called.
inline std::string power_name(const std::string& parameter) { return parameter + "_power"; }

struct ModelFit {
  Model model;
  std::string x, divisor;                  ///< The columns; see FitOptions.
  std::vector<Estimate> parameters;        ///< By the law's order of parameters and by group; powers last.
  std::size_t rows = 0;                    ///< Used in the fit.
  std::vector<std::size_t> rows_left_out;  ///< Weibull only: those of groups without scatter.
  std::string same_as;  ///< The name of an earlier model that these rows cannot tell it from, if any.
  std::size_t parameter_count = 0;  ///< AIC's K: identifiable coefficients, and the variance if any.
  double rss = not_available;       ///< Of y, or of ln y for relative errors. Only for curves.
  /// This and the criteria are `not_available` where the likelihood has no maximum.
  double log_likelihood = not_available;
  double aic = not_available;
  double delta_aic = not_available;
  double aicc = not_available;  ///< Also `not_available` unless rows > K + 1.
  double bic = not_available;
  double weight = not_available;  ///< Akaike weight among the models fitted together.
};

/// Fits each model to the same rows by maximum likelihood, and returns them by rising AIC, those
/// without one last. A candidate that is the same model as an earlier one on these rows is dropped.
/// The same input gives the same result. Throws std::invalid_argument for bad
/// input; data that merely cannot determine a parameter are not bad input.
std::vector<ModelFit> fit_models(const Dataset& data, const std::vector<Model>& models,
                                 FitOptions options = {});

/// The estimate of `parameter` that applies at `cells`, or null if the data had no such group.
/// Here and below, `cells` must hold the columns that the model names, and may hold others. `predict` also
/// needs the divisor, and a distribution's x.
const Estimate* find_estimate(const ModelFit& fit, std::string_view parameter, const Group& cells);

/// The parameter itself at `cells`: its coefficient times its scale term; or `not_available`.
double parameter_value(const ModelFit& fit, std::string_view parameter, const Group& cells);

/// The fitted strength at `x`, or for a distribution the probability of failure below the stress `x`.
/// It is `not_available` for an unknown group, outside the law's domain, or if no curve is singled out.
double predict(const ModelFit& fit, const Group& cells, double x);

}  // namespace firn::inference
