#include "server/inference/detail/curve_shapes.hpp"

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace firn::inference::detail {
namespace {

constexpr int knots = 60, shape_size = knots + 2;
// Of the compliance: at the first knot, and at least at the last.
constexpr double first_growth = 0.004, least_growth = 0.03;

double growth_at(int knot, double last_growth) {
  return first_growth * std::pow(last_growth / first_growth, knot / (knots - 1.0));
}

// The load at which a curve first has this compliance, from its point `from` on, which moves there.
double load_at(const Polyline& curve, double compliance, std::size_t& from) {
  const auto excess = [&](std::size_t i) { return curve.x[i] - compliance * curve.y[i]; };
  while (from + 1 < curve.x.size() && excess(from) < 0) ++from;
  if (!(excess(from - 1) < 0 && excess(from) > 0)) return curve.y[from];
  return std::lerp(curve.y[from - 1], curve.y[from], excess(from - 1) / (excess(from - 1) - excess(from)));
}

bool describe(const Polyline& curve, Eigen::Ref<CurveShape> shape) {
  // Of the peak: well past any first waves, and where a curve's tail is mostly the lattice's.
  constexpr double elastic_load = 0.2, least_load = 0.05;
  const auto peak = std::ranges::max_element(curve.y);
  std::size_t from =
      std::find_if(curve.y.begin(), peak, [&](double y) { return y >= elastic_load * *peak; }) -
      curve.y.begin();
  if (from == 0 || !(curve.x[from] > 0)) return false;
  const double share = (elastic_load * *peak - curve.y[from - 1]) / (curve.y[from] - curve.y[from - 1]);
  const double compliance = std::lerp(curve.x[from - 1], curve.x[from], share) / (elastic_load * *peak);

  const std::size_t end =
      std::find_if(peak, curve.y.end(), [&](double y) { return y < least_load * *peak; }) - curve.y.begin();
  double last = curve.x[end - 1] / curve.y[end - 1];
  if (end < curve.y.size()) {
    const double way = (curve.y[end - 1] - least_load * *peak) / (curve.y[end - 1] - curve.y[end]);
    last = std::lerp(curve.x[end - 1], curve.x[end], way) / (least_load * *peak);
  }
  const double growth = last / compliance - 1;
  if (!(growth > least_growth)) return false;
  shape[0] = std::log(compliance);
  shape[1] = std::log(growth);
  for (int knot = 0; knot < knots; ++knot)
    shape[2 + knot] = std::log(load_at(curve, compliance * (1 + growth_at(knot, growth)), from));
  return shape.allFinite();
}

}  // namespace

std::optional<CurveShape> shape_of(const Curves& curves) {
  CurveShape shape(shape_size * curves.size());
  for (Eigen::Index i = 0; i < std::ssize(curves); ++i) {
    if (!describe(curves[i], shape.segment(i * shape_size, shape_size))) return std::nullopt;
  }
  return shape;
}

Curves curves_of(const CurveShape& shape) {
  Curves curves;
  for (Eigen::Index first = 0; first < shape.size(); first += shape_size) {
    Polyline& curve = curves.emplace_back(Polyline{{0}, {0}});
    for (int knot = 0; knot < knots; ++knot) {
      const double load = curve.y.emplace_back(std::exp(shape[first + 2 + knot]));
      curve.x.push_back(load * std::exp(shape[first]) * (1 + growth_at(knot, std::exp(shape[first + 1]))));
    }
  }
  return curves;
}

Eigen::VectorXd ShapeSurface::terms_at(const Place& place) const {
  const auto count = std::ssize(place);
  Eigen::VectorXd terms((count + 1) * (count + 2) / 2);
  terms[0] = 1;
  for (Eigen::Index i = 0, next = count + 1; i < count; ++i) {
    terms[1 + i] = place[i] - centre_[i];
    for (Eigen::Index j = 0; j <= i; ++j) terms[next++] = terms[1 + i] * terms[1 + j];
  }
  return terms;
}

ShapeSurface::ShapeSurface(const std::vector<Place>& places, const std::vector<CurveShape>& shapes,
                           const Place& centre)
    : centre_(centre) {
  // A bend that the points cannot show is taken for none.
  constexpr double width = 0.35, straightening = 1e-6, least_spread = 1e-5;
  // A fit lies closer to its own points than to the truth between them.
  constexpr double understatement = 4;
  const auto linear = std::ssize(centre) + 1, count = std::ssize(places);
  Eigen::MatrixXd terms(count, terms_at(centre).size()), values(count, shapes[0].size());
  Eigen::VectorXd weights(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    terms.row(i) = terms_at(places[i]);
    values.row(i) = shapes[i];
    weights[i] = std::exp(-terms.row(i).segment(1, linear - 1).squaredNorm() / (2 * width * width));
  }
  weights /= weights.sum();
  const Eigen::MatrixXd planes = terms.leftCols(linear).transpose() * terms.leftCols(linear);
  if (!(planes.selfadjointView<Eigen::Lower>().eigenvalues()[0] > least_spread * static_cast<double>(count)))
    throw std::invalid_argument(
        "the free parameters change together in the sweep; give each a list of its own");

  Eigen::MatrixXd normal = terms.transpose() * weights.asDiagonal() * terms;
  normal.diagonal().tail(normal.rows() - linear).array() += straightening;
  coefficients_ = normal.ldlt().solve(terms.transpose() * weights.asDiagonal() * values);
  for (Eigen::Index i = 0; i < count; ++i)
    errors_.emplace_back(std::sqrt(understatement * weights[i]) * (shapes[i] - at(places[i])));
}

}  // namespace firn::inference::detail
