#include "model/solver/material/bond_laws.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace firn::model {

const std::vector<BondLaw>& bond_laws() {
  static const std::vector<BondLaw> all{
      {}, {"linear", {{1, 1}}}, {"bilinear", {{1, 2.5}, {0.28, 0.1}}}, {.name = "exponential", .decay = 2}};
  return all;
}

const BondLaw& bond_law(const std::string& name) {
  const auto found = std::ranges::find(bond_laws(), name, &BondLaw::name);
  if (found != bond_laws().end()) return *found;
  throw std::invalid_argument("this version of Firn has no softening '" + name + "'; upgrade it");
}

double BondLaw::strength_left(double t) const {
  double left = decay > 0 ? std::exp(-decay * t) : 0;
  for (const auto [start, fall] : lines) left = std::max(left, start - fall * t);
  return left;
}

double BondLaw::area_up_to(double t) const {
  if (decay > 0) return (1 - strength_left(t)) / decay;
  double area = 0, from = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Line own = lines[i], next = i + 1 < lines.size() ? lines[i + 1] : Line{0, 0};
    const double to = std::min(t, (own.start - next.start) / (own.fall - next.fall));
    area += (own.start - own.fall * (from + to) / 2) * (to - from);
    from = to;
  }
  return area;
}

}  // namespace firn::model
