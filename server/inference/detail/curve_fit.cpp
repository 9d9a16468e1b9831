#include "server/inference/detail/curve_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/inference/detail/curve_bootstrap.hpp"
#include "server/inference/detail/judgement.hpp"

namespace firn::inference::detail {
namespace {

// Residuals below this share of y are the solver's rounding, and must not decide between exact models.
constexpr double resolution = 1e-9;

struct BlockFit {
  Block block;
  Curve curve;
  Minimum best;
  std::size_t rank;
};

double log_likelihood(double rss, const std::vector<double>& y, Errors errors) {
  const auto n = static_cast<double>(y.size());
  const bool relative = errors == Errors::relative;
  const double floor = std::pow(resolution * (relative ? 1 : mean(y)), 2);
  double sum = -n / 2 * (std::log(2 * std::numbers::pi * std::max(rss / n, floor)) + 1);
  // The density of y rather than of ln y, so that AIC can compare the two kinds of error.
  for (const double value : y) sum -= relative ? std::log(value) : 0;
  return sum;
}

}  // namespace

ModelFit fit_curve(const Dataset& data, const Model& model, Design design, const FitOptions& options) {
  const Columns columns(data, model, options);
  std::vector<BlockFit> blocks;
  double rss = 0;
  std::size_t rank = 0;
  for (Block& block : find_blocks(design, std::vector<bool>(data.rows(), true), model)) {
    Curve curve(Unknowns(model, design, block, columns), options.errors, data, columns, block);
    Minimum best = curve.fit();
    rss += best.sum_of_squares + curve.scatter_within_points();
    const std::size_t block_rank = curve.rank();
    rank += block_rank;
    blocks.push_back({std::move(block), std::move(curve), std::move(best), block_rank});
  }

  const double freedom = static_cast<double>(data.rows()) - static_cast<double>(rank);
  const double deviation = std::sqrt(rss / freedom);
  for (const BlockFit& fit : blocks) {
    const Inverse inverse = fit.curve.inverse_normal(fit.best.x);
    Solution solution{model, fit.curve.unknowns(), fit.best.x, fit.best.converged, fit.rank, freedom};
    for (std::size_t i = 0; i < inverse.matrix.size(); ++i)
      solution.errors.push_back(deviation * std::sqrt(inverse.matrix(i, i)));
    if (options.resamples > 0) {
      solution.bootstrap = [&] {
        return bootstrap_curve(fit.curve, fit.best.x, inverse.matrix, deviation, options,
                               Random(options.seed, fit.block.rows.front()));
      };
    }
    judge(solution, fit.block, options, design.estimates);
  }
  const bool has_maximum = freedom > 0 && std::ranges::all_of(blocks, &Minimum::converged, &BlockFit::best);
  return {.model = model,
          .parameters = std::move(design.estimates),
          .rows = data.rows(),
          .parameter_count = rank + 1,
          .rss = rss,
          .log_likelihood = has_maximum ? log_likelihood(rss, columns.y, options.errors) : not_available};
}

}  // namespace firn::inference::detail
