#include "server/inference/curve_calibration.hpp"

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/activity.hpp"
#include "server/inference/detail/algebra.hpp"
#include "server/inference/detail/curve_misfit.hpp"
#include "server/inference/detail/curve_shapes.hpp"
#include "server/inference/detail/distributions.hpp"

namespace firn::inference {
namespace {

using detail::CurveShape;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The runs of a sweep, by their shapes.
struct Family {
  std::vector<detail::Place> places;
  std::vector<CurveShape> means;
  /// Of some runs from their points' means, scaled so that their squares add up to the variance of one.
  std::vector<CurveShape> scatter;
  std::size_t left_out = 0;
};

Family family_of(const CurveTrial& trial, const std::vector<detail::Ruler>& rulers) {
  constexpr std::size_t most_scattered = 200;
  Family family;
  for (const CurveTrial::Point& point : trial.sweep) {
    std::vector<CurveShape> shapes;
    for (const Curves& run : point.runs) {
      if (std::optional<CurveShape> shape = detail::shape_of(run)) shapes.push_back(std::move(*shape));
    }
    family.left_out += point.runs.size() - shapes.size();
    if (shapes.empty()) continue;
    const auto count = static_cast<double>(shapes.size());
    family.places.push_back(detail::converted(point.values, rulers, &detail::Ruler::place));
    CurveShape& mean = family.means.emplace_back(CurveShape::Zero(shapes[0].size()));
    for (const CurveShape& shape : shapes) mean += shape / count;
    shapes.resize(count > 1 ? std::min(shapes.size(), most_scattered / trial.sweep.size() + 1) : 0);
    for (const CurveShape& shape : shapes)
      family.scatter.emplace_back((shape - mean) * std::sqrt(count / (count - 1)));
  }
  for (CurveShape& one : family.scatter) one /= std::sqrt(family.scatter.size());
  if (family.places.size() <= rulers.size())
    throw std::invalid_argument(
        "too few curves of the sweep go past their first damage; load them further, or wait for them");
  return family;
}

// One specimen's best fit. Its unknowns are the parameters' places, the compliance over the specimen's secant
// at its peak, and for each reading a shift of the origin, which the slack has left uncertain.
class SpecimenFit {
 public:
  SpecimenFit(const Family& family, const Curves& measured, bool has_compliance)
      : family_(family),
        misfits_(measured.begin(), measured.end()),
        free_(std::ssize(family.places[0])),
        has_compliance_(has_compliance),
        best_(VectorXd::Zero(free_ + 1 + std::ssize(measured))) {
    constexpr int rounds = 4;
    start_from_nearest();
    for (int round = 0; round < rounds; ++round) {
      detail::Place centre(free_);
      for (Eigen::Index i = 0; i < free_; ++i) centre[i] = std::clamp(best_[i], 0.0, 1.0);
      surface_.emplace(family.places, family.means, centre);
      end_with(model_at(shape_at(best_), best_));
      // The compliance comes free only once the rest is near.
      fit(has_compliance && round > 0);
    }
  }

  // The parameters' places, and then the compliance.
  VectorXd estimate() const { return in_own_units(best_); }
  double share_compared() const { return share_compared_; }
  double misfit() const {
    const VectorXd all = distances(shape_at(best_), best_).cwiseQuotient(weights_);
    return all.norm() / std::sqrt(all.size());
  }

  // The covariances of the estimate.
  struct Errors {
    MatrixXd noise;     // which each specimen has for itself
    MatrixXd shared;    // from what the model and the interpolation miss
    MatrixXd disorder;  // of one of the sweep's runs
  };
  Errors errors() const {
    constexpr double fewest_independent = 4;
    const CurveShape shape = shape_at(best_);
    const VectorXd left = distances(shape, best_);
    const MatrixXd slopes = slopes_at(best_, has_compliance_);
    const MatrixXd inverse = (slopes.transpose() * slopes).inverse();
    const auto count = static_cast<double>(left.size());
    const double likeness =
        std::max(0.0, left.head(left.size() - 1).dot(left.tail(left.size() - 1)) / left.squaredNorm());
    const double alike = std::min((1 + likeness) / (1 - likeness), count / fewest_independent);
    // The rise has a variance of its own.
    VectorXd deviations(left.size());
    for (const double weight : {1.0, weight_of_rise}) {
      const auto is_own = weights_.array() == weight;
      const double share_free = std::max(1.0, count - static_cast<double>(best_.size())) / count;
      const double variance =
          is_own.select(left, 0).squaredNorm() / (static_cast<double>(is_own.count()) * share_free);
      deviations = is_own.select(std::sqrt(variance), deviations);
    }
    const MatrixXd shifts = inverse * slopes.topRows(left.size()).transpose() * deviations.asDiagonal();
    const MatrixXd noise = shifts * shifts.transpose();
    const auto covariance_from = [&](const std::vector<CurveShape>& changes) {
      MatrixXd sum = MatrixXd::Zero(best_.size(), best_.size());
      for (const CurveShape& change : changes) {
        const VectorXd shift =
            inverse * (slopes.topRows(left.size()).transpose() * (distances(shape + change, best_) - left));
        sum += shift * shift.transpose();
      }
      return sum;
    };
    const auto own = [&](const MatrixXd& all) -> MatrixXd {
      const VectorXd units = in_own_units(VectorXd::Ones(best_.size()));
      return units.asDiagonal() * all.topLeftCorner(free_ + 1, free_ + 1) * units.asDiagonal();
    };
    return {own(noise), own((alike - 1) * noise + covariance_from(surface_->errors())),
            own(covariance_from(family_.scatter))};
  }

 private:
  // Elasticity is exact where a softening curve is a guess, whose misfit must not bend the modulus.
  static constexpr double weight_of_rise = 6;

  double compliance_unit() const { return misfits_[0].peak_reading() / misfits_[0].peak_load(); }
  VectorXd in_own_units(const VectorXd& unknowns) const {
    VectorXd own = unknowns.head(free_ + 1);
    own[free_] *= has_compliance_ ? compliance_unit() : 0;
    return own;
  }

  CurveShape shape_at(const VectorXd& unknowns) const {
    return surface_->at({unknowns.data(), unknowns.data() + free_});
  }

  Curves model_at(const CurveShape& shape, const VectorXd& unknowns) const {
    Curves curves = detail::curves_of(shape);
    for (Eigen::Index reading = 0; reading < std::ssize(curves); ++reading) {
      const double compliance = reading == 0 ? unknowns[free_] * compliance_unit() : 0;
      const double shift = unknowns[free_ + 1 + reading] * misfits_[reading].peak_reading();
      Polyline& curve = curves[reading];
      for (std::size_t i = 0; i < curve.x.size(); ++i) curve.x[i] += compliance * curve.y[i] + shift;
    }
    return curves;
  }

  void end_with(const Curves& model) {
    share_compared_ = 1;
    for (std::size_t i = 0; i < model.size(); ++i)
      share_compared_ = std::min(share_compared_, misfits_[i].end_with(model[i]));
    std::vector<bool> is_elastic;
    for (const detail::CurveMisfit& misfit : misfits_) misfit.add_kinds(is_elastic);
    weights_.resize(std::ssize(is_elastic));
    std::ranges::transform(is_elastic, weights_.begin(), [](bool is) { return is ? weight_of_rise : 1; });
  }

  VectorXd distances(const CurveShape& shape, const VectorXd& unknowns) const {
    const Curves model = model_at(shape, unknowns);
    std::vector<double> all;
    for (std::size_t i = 0; i < model.size(); ++i) misfits_[i].add_distances(model[i], all);
    return Eigen::Map<VectorXd>(all.data(), std::ssize(all)).cwiseProduct(weights_);
  }

  // After the distances come weak springs, which hold whatever the curve says nothing of, and walls around
  // the sweep.
  VectorXd residuals(VectorXd unknowns, bool frees_compliance) const {
    constexpr double weak = 1e-5, on_shifts = 0.2, wall = 10;
    VectorXd springs = weak * unknowns;
    springs.tail(std::ssize(misfits_)) *= on_shifts / weak;
    for (Eigen::Index i = 0; i < free_; ++i)
      springs[i] += wall * (unknowns[i] - std::clamp(unknowns[i], -detail::overhang, 1 + detail::overhang));
    if (!frees_compliance) springs[free_] = std::exchange(unknowns[free_], 0);
    const VectorXd own = distances(shape_at(unknowns), unknowns);
    VectorXd all(own.size() + springs.size());
    all << own, springs;
    return all;
  }

  MatrixXd slopes_at(const VectorXd& unknowns, bool frees_compliance) const {
    constexpr double step = 1e-3;
    MatrixXd slopes(residuals(unknowns, frees_compliance).size(), unknowns.size());
    for (Eigen::Index i = 0; i < unknowns.size(); ++i) {
      const VectorXd change = step * VectorXd::Unit(unknowns.size(), i);
      slopes.col(i) =
          (residuals(unknowns + change, frees_compliance) - residuals(unknowns - change, frees_compliance)) /
          (2 * step);
    }
    return slopes;
  }

  void start_from_nearest() {
    std::pair<double, std::size_t> nearest{HUGE_VAL, 0};
    for (std::size_t i = 0; i < family_.means.size(); ++i) {
      end_with(model_at(family_.means[i], best_));
      const VectorXd all = distances(family_.means[i], best_);
      nearest = std::min(nearest, {all.squaredNorm() / static_cast<double>(all.size()), i});
    }
    std::ranges::copy(family_.places[nearest.second], best_.begin());
  }

  void fit(bool frees_compliance) {
    const auto vector_of = [](std::span<const double> values) {
      return Eigen::Map<const VectorXd>(values.data(), std::ssize(values));
    };
    const detail::LeastSquares problem{
        .size = static_cast<std::size_t>(residuals(best_, frees_compliance).size()),
        .residuals =
            [&](auto x, auto out) {
              std::ranges::copy(residuals(vector_of(x), frees_compliance), out.begin());
            },
        .jacobian =
            [&](auto x, auto out) {
              std::copy_n(slopes_at(vector_of(x), frees_compliance).data(), out.size(), out.begin());
            },
        .tolerance = 1e-6};
    best_ = vector_of(detail::minimize(problem, {best_.begin(), best_.end()}).x);
  }

  const Family& family_;
  std::vector<detail::CurveMisfit> misfits_;
  Eigen::Index free_;
  bool has_compliance_;
  VectorXd best_, weights_;
  std::optional<detail::ShapeSurface> surface_;
  double share_compared_ = 1;
};

// The mean of the specimens' own fits.
struct Pooled {
  VectorXd estimate;
  MatrixXd covariance;
  std::vector<double> misfits;
  double share_compared = 1;
};

constexpr std::size_t fewest_for_scatter = 3;

Pooled pooled_fit(const Family& family, const std::vector<Curves>& measured, bool has_compliance) {
  const auto size = std::ssize(family.places[0]) + 1;
  const auto count = static_cast<double>(measured.size());
  Pooled pooled{VectorXd::Zero(size), MatrixXd::Zero(size, size)};
  MatrixXd estimates(size, measured.size());
  for (Eigen::Index i = 0; i < std::ssize(measured); ++i) {
    report_headway("fitting the curves", i, std::ssize(measured));
    const SpecimenFit fit(family, measured[i], has_compliance);
    estimates.col(i) = fit.estimate();
    const auto [noise, shared, disorder] = fit.errors();
    pooled.covariance += shared / count;
    if (measured.size() < fewest_for_scatter) pooled.covariance += (noise + disorder) / (count * count);
    pooled.misfits.push_back(fit.misfit());
    pooled.share_compared = std::min(pooled.share_compared, fit.share_compared());
  }
  pooled.estimate = estimates.rowwise().mean();
  estimates.colwise() -= pooled.estimate;
  if (count > 1) pooled.covariance += estimates * estimates.transpose() / (count * (count - 1));
  return pooled;
}

}  // namespace

CurveCalibration calibrate_curves(const std::vector<FreeParameter>& free, const CurveTrial& trial,
                                  double confidence) {
  constexpr double most_misfit = 0.1;
  detail::check_confidence(confidence);
  check_free_count(free.size());
  std::vector<std::vector<double>> values;
  values.reserve(trial.sweep.size());
  for (const CurveTrial::Point& point : trial.sweep) values.push_back(point.values);
  const std::vector<detail::Ruler> rulers = detail::rulers_for(free, values);
  const Family family = family_of(trial, rulers);
  const std::size_t count = trial.measured.size();
  const double errors = count < fewest_for_scatter
                            ? detail::normal_critical(confidence)
                            : detail::t_critical(confidence, static_cast<double>(count - 1));

  CurveCalibration result{.has_scatter = count >= fewest_for_scatter || !family.scatter.empty(),
                          .runs_left_out = family.left_out};
  Pooled fit = pooled_fit(family, trial.measured, trial.has_compliance);
  const auto last = std::ssize(free);
  if (trial.has_compliance) {
    const double compliance = fit.estimate[last], reach = errors * std::sqrt(fit.covariance(last, last));
    result.compliance_interval = {std::max(0.0, compliance - reach), std::max(0.0, compliance) + reach};
    if (compliance > reach) {
      result.compliance = compliance;
    } else {
      // The simpler answer, with intervals that also hold the other.
      const Pooled loose = std::exchange(fit, pooled_fit(family, trial.measured, false));
      const VectorXd shift =
          compliance > 0 ? VectorXd(loose.estimate - fit.estimate) : VectorXd::Zero(last + 1);
      fit.covariance = loose.covariance + shift * shift.transpose();
    }
  }
  result.misfits = fit.misfits;
  result.share_compared = fit.share_compared;

  const detail::Place best(fit.estimate.data(), fit.estimate.data() + last);
  Calibration& found = result.found;
  found.misses = !(median(fit.misfits) <= most_misfit);
  std::vector<Interval> intervals;
  for (Eigen::Index i = 0; i < last; ++i) {
    const double reach = errors * std::sqrt(fit.covariance(i, i));
    const Interval searched = rulers[i].searched();
    intervals.push_back({best[i] - reach > searched.lower ? best[i] - reach : -HUGE_VAL,
                         best[i] + reach < searched.upper ? best[i] + reach : HUGE_VAL});
    std::vector<double>& row = found.correlations.emplace_back();
    for (Eigen::Index j = 0; j < last; ++j)
      row.push_back(fit.covariance(i, j) / std::sqrt(fit.covariance(i, i) * fit.covariance(j, j)));
  }
  detail::appraise(free, rulers, best, intervals, found);

  detail::Place inside = best;
  for (double& place : inside) place = std::clamp(place, 0.0, 1.0);
  result.best = detail::curves_of(detail::ShapeSurface(family.places, family.means, inside).at(inside));
  Polyline& first = result.best[0];
  for (std::size_t i = 0; i < first.x.size(); ++i) first.x[i] += result.compliance * first.y[i];
  return result;
}

}  // namespace firn::inference
