#pragma once

#include <cmath>
#include <random>

#include "worker/solver/tensile_test.hpp"

namespace firn::solver {

// Snow on a lattice of 1 mm.
inline Sample snow(int columns, int rows, int layers = 1, double m = 4) {
  return {.lattice = {layers == 1 ? 2 : 3, columns, rows, layers, 1e-3},
          .horizon = m * 1e-3,
          .youngs_modulus = {3e6},
          .density = {200},
          .critical_stretch = {0.007}};
}

// Independent factors from 1 / spread to spread.
inline std::vector<float> rough_factors(const Lattice& lattice, double spread, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<float> factors(lattice.nodes());
  for (float& factor : factors)
    factor = static_cast<float>(std::pow(spread, static_cast<double>(random()) / 0x1p31 - 1));
  return factors;
}

inline Loading pull(double velocity, double ramp_time = 2e-4) {
  return {.velocity = velocity, .ramp_time = ramp_time};
}

inline constexpr Loading quasi_static{.mode = Loading::Mode::quasi_static};

}  // namespace firn::solver
