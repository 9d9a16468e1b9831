#include "tests/server/inference/synthetic.hpp"

#include <cmath>
#include <numbers>
#include <stdexcept>

namespace firn::inference {

Rows sweep(const Rows& axes, int repeats, const std::function<double(const Row&)>& y) {
  Rows points(1);
  for (const Row& axis : axes) {
    Rows longer;
    for (const Row& point : points) {
      for (const double value : axis) longer.emplace_back(point).push_back(value);
    }
    points = std::move(longer);
  }
  Rows rows;
  for (const Row& point : points) {
    for (int i = 0; i < repeats; ++i) rows.emplace_back(point).push_back(y(point));
  }
  return rows;
}

Dataset dataset(const std::vector<std::string>& names, const Rows& rows) {
  Dataset data;
  for (std::size_t column = 0; column < names.size(); ++column) {
    std::vector<Cell> cells(rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) cells[row] = rows[row][column];
    data.add_column(names[column], std::move(cells));
    if (names[column] == "censored") {
      std::vector<bool> censored;
      for (const Row& row : rows) censored.push_back(row[column] != 0);
      data.set_censored(std::move(censored));
    }
    if (names[column] != "cluster") continue;
    std::vector<Cluster> clusters;
    for (const Row& row : rows) clusters.emplace_back(std::llround(row[column]));
    data.set_clusters(std::move(clusters));
  }
  return data;
}

double irwin(double toughness, double a0, double a) {
  return toughness / std::sqrt(std::numbers::pi * (a0 + a));
}

double duxbury(double sigma_hat, double l0, double size) { return sigma_hat / (1 + std::log(size / l0)); }

ModelFit fit_one(const Dataset& data, const Law& law, const std::string& model, const FitOptions& options) {
  return fit_models(data, {parse_model(model, law, data.names())}, options).front();
}

Estimate estimate(const ModelFit& fit, const std::string& name, const Group& cells) {
  const Estimate* found = find_estimate(fit, name, cells);
  if (!found) throw std::logic_error("no estimate of " + name);
  return *found;
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return {};
}

double binomial_margin(double p, int trials) { return 3 * std::sqrt(p * (1 - p) / trials); }

}  // namespace firn::inference
