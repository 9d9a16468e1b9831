#pragma once

#include <gtest/gtest.h>

#include "tests/worker/solver/samples.hpp"
#include "worker/solver/simd.hpp"

namespace firn::solver {

// Widths under, at and over the 16 lanes, with every option that reaches the kernel.
inline std::vector<Sample> awkward_samples() {
  std::vector<Sample> samples{snow(5, 16),          snow(16, 20),       snow(37, 24),
                              snow(50, 16, 1, 2.6), snow(18, 14, 4, 3), snow(7, 12, 6, 2)};
  unsigned seed = 0;
  for (Sample& sample : samples) {
    sample.youngs_modulus.factors = rough_factors(sample.lattice, 3, ++seed);
    if (sample.lattice.columns > 10) sample.notch.half_length = 2.5e-3;
  }
  samples[1].partial_volumes = false;
  samples[1].clamped_grips = true;
  samples[2].density.factors = rough_factors(samples[2].lattice, 2, 11);
  samples[2].critical_stretch.factors = rough_factors(samples[2].lattice, 1.5, 12);
  samples[3].unbreakable_grips = true;
  for (std::size_t pore = 200; pore < 600; pore += 7) samples[3].youngs_modulus.factors[pore] = 0;
  samples[4].critical_stretch.factors = rough_factors(samples[4].lattice, 1.5, 13);
  return samples;
}

class EveryTarget : public testing::TestWithParam<std::string> {
  void SetUp() override { choose_simd_target(GetParam()); }
  void TearDown() override { choose_simd_target(""); }
};

}  // namespace firn::solver
