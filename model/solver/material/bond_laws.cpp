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

}  // namespace firn::model
