#include "model/solver/material/elasticity.hpp"

#include <cmath>
#include <numbers>

namespace firn::model {
namespace {

double bulk_modulus(int dimensions, double youngs_modulus) {
  return dimensions == 2 ? 3 * youngs_modulus / 4 : 2 * youngs_modulus / 3;
}

}  // namespace

double micromodulus(int dimensions, double youngs_modulus, double horizon) {
  return (dimensions == 2 ? 12 : 18) * bulk_modulus(dimensions, youngs_modulus) /
         (std::numbers::pi * std::pow(horizon, dimensions + 1));
}

double critical_stretch_for(int dimensions, double fracture_energy, double youngs_modulus, double horizon) {
  const double factor = dimensions == 2 ? std::numbers::pi / 3 : 5.0 / 9;
  return std::sqrt(factor * fracture_energy / (bulk_modulus(dimensions, youngs_modulus) * horizon));
}

}  // namespace firn::model
