#include "model/solver/body/stencil.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <vector>

namespace firn::model {
namespace {

double other_leg(double hypotenuse, double leg) {
  return std::sqrt(std::max(0.0, (hypotenuse - leg) * (hypotenuse + leg)));
}

// Area of the disc within the rectangle from the origin to (x, y), signed like x y.
double corner_area(double x, double y, double radius) {
  const double width = std::min(std::abs(x), radius);
  const double height = std::min(std::abs(y), radius);
  const auto under_arc = [radius](double t) {
    const double arc = other_leg(radius, t);
    return (t * arc + radius * radius * std::atan2(t, arc)) / 2;
  };
  const double flat = std::min(width, other_leg(radius, height));
  return std::copysign(flat * height + under_arc(width) - under_arc(flat), x * y);
}

double cell_area(double x, double y, double radius) {
  return corner_area(x + 0.5, y + 0.5, radius) - corner_area(x - 0.5, y + 0.5, radius) -
         corner_area(x + 0.5, y - 0.5, radius) + corner_area(x - 0.5, y - 0.5, radius);
}

double cell_volume(double x, double y, double z, double radius) {
  // A slice's area has a kink wherever its circle meets a side or a corner of the cell.
  const double low = z - 0.5;
  const double high = z + 0.5;
  std::vector<double> cuts{low, high};
  for (const double side_x : {0.0, x - 0.5, x + 0.5}) {
    for (const double side_y : {0.0, y - 0.5, y + 0.5}) {
      const double kink = other_leg(radius, std::hypot(side_x, side_y));
      for (const double cut : {-kink, kink}) {
        if (cut > low && cut < high) cuts.push_back(cut);
      }
    }
  }
  std::sort(cuts.begin(), cuts.end());
  double volume = 0;
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    const double middle = (cuts[i] + cuts[i + 1]) / 2;
    const double half = (cuts[i + 1] - cuts[i]) / 2;
    // The cosine substitution smooths the square-root behaviour at both ends of a piece.
    const auto slice = [&](double t) {
      return cell_area(x, y, other_leg(radius, middle + half * std::cos(t))) * half * std::sin(t);
    };
    volume += boost::math::quadrature::gauss<double, 30>::integrate(slice, 0.0, std::numbers::pi);
  }
  return volume;
}

}  // namespace

double share_inside(int dimensions, std::array<int, 3> offset, double radius) {
  // Sorting gives symmetric cells the very same weight.
  for (int& component : offset) component = std::abs(component);
  std::sort(offset.begin(), offset.end(), std::greater<>());
  double nearest = 0;
  double farthest = 0;
  for (int axis = 0; axis < dimensions; ++axis) {
    nearest += std::pow(std::max(0.0, offset[axis] - 0.5), 2);
    farthest += std::pow(offset[axis] + 0.5, 2);
  }
  if (nearest >= radius * radius * (1 - 1e-12)) return 0;
  if (farthest <= radius * radius) return 1;
  return dimensions == 2 ? cell_area(offset[0], offset[1], radius)
                         : cell_volume(offset[0], offset[1], offset[2], radius);
}

}  // namespace firn::model
