#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/inference/detail/random.hpp"
#include "server/inference/fit.hpp"

namespace firn::inference {

using detail::Random;
using Row = std::vector<double>;
using Rows = std::vector<Row>;

/// Every combination of the axes' values, `repeats` times in a row, each followed by `y` of it.
Rows sweep(const Rows& axes, int repeats, const std::function<double(const Row&)>& y);

/// A column named "cluster" also gives the cluster ids, and one named "censored" marks rows with a 1.
Dataset dataset(const std::vector<std::string>& names, const Rows& rows);

double irwin(double toughness, double a0, double a);
double duxbury(double sigma_hat, double l0, double size);

ModelFit fit_one(const Dataset& data, const Law& law, const std::string& model,
                 const FitOptions& options = {.resamples = 0});

/// Throws if there is no such estimate.
Estimate estimate(const ModelFit& fit, const std::string& name, const Group& cells = {});

/// The message of the std::invalid_argument that `action` throws; empty if it throws none.
std::string refusal(const std::function<void()>& action);

/// Three standard deviations of the share of `trials` that succeed with probability `p`.
double binomial_margin(double p, int trials);

inline const Row notches{0.001, 0.002, 0.004, 0.008, 0.016, 0.032};
inline const Row sizes{0.05, 0.1, 0.2, 0.4};

}  // namespace firn::inference
