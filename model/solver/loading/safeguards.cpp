#include "model/solver/loading/safeguards.hpp"

#include <algorithm>
#include <cmath>

namespace firn::model {

double contrast_among(std::span<const float> factors) {
  double count = 0, sum = 0, inverses = 0;
  for (const double factor : factors) {
    if (factor <= 0) continue;
    count += 1;
    sum += factor;
    inverses += 1 / factor;
  }
  return count > 0 ? sum / count * inverses / count : 1;
}

bool is_sparse(int dimensions, double neighbours, double bond_deletion) {
  // A network needs two bonds a node for each dimension to be rigid at all.
  constexpr double safely_rigid = 6;
  return bond_deletion > 0 && neighbours * (1 - bond_deletion) < safely_rigid * dimensions;
}

Safeguards safeguards_for(const Unevenness& material) {
  // For the load to halve and then recover, one phase must fail at half the strain of another, or carry most
  // of the load. Either takes a contrast of more than this.
  constexpr double phases_apart = 1.3;
  constexpr double beyond_single_precision = 300;
  // Rounding such an opening leaves the forces as uncertain as a state of rest may have them.
  constexpr double most_ductility = 3000;
  return {.residual_strength = material.pores || material.sparse ||
                               material.modulus_contrast * material.stretch_contrast > phases_apart,
          .double_precision =
              material.modulus_contrast > beyond_single_precision || material.ductility > most_ductility,
          .must_be_firm = material.sparse};
}

bool outgrows_single_precision(const Lattice& lattice, double m, double gauge_length) {
  // A beam that is 80 horizons deep has half of this, and its peak is right to 0.1 %.
  constexpr double most = 3e8;
  return 1.0 * lattice.columns * lattice.rows * std::pow(gauge_length / (m * m), 2) > most;
}

double least_firm_modulus(double even_modulus, double critical_stretch, bool sparse) {
  // A body that is n times softer has parts that turn by about √n times the strain. Scaling stretches them by
  // half the square of that, which must stay well under the critical stretch.
  constexpr double least_softening = 2, most_false_stretch = 0.2;
  // A sparse network has loose parts long before the whole is soft.
  const double most_softening = sparse ? 10 : 30;
  return even_modulus / std::clamp(most_false_stretch / critical_stretch, least_softening, most_softening);
}

}  // namespace firn::model
