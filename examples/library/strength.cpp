// The strength of one snow sample as its disorder grows, from Firn's libraries alone: no server and no store.
#include <cstdio>

#include "worker/field/gaussian_field.hpp"
#include "worker/solver/stencil.hpp"
#include "worker/solver/tensile_test.hpp"

int main() {
  using namespace firn;
  // In SI units.
  constexpr int cells = 40;
  constexpr double spacing = 1e-3, horizon = 4e-3, modulus = 3e6, fracture_energy = 0.25;

  const field::FieldSpec spec{.grid = {.counts = {cells, cells, 1}, .spacing = spacing},
                              .correlation = {.lengths = {4e-3, 4e-3, 4e-3}}};
  const std::vector<float> gaussian = field::gaussian_field(spec, /*seed=*/1);

  std::puts("alpha,peak_stress");
  for (const double alpha : {0.0, 0.5, 1.0}) {
    const field::Transform log_normal(field::Marginal{.cv = field::cv_from_alpha(alpha)});
    const solver::Sample sample{
        .lattice = {.columns = cells, .rows = cells, .spacing = spacing},
        .horizon = horizon,
        .youngs_modulus = {modulus, log_normal.apply(gaussian)},
        .density = {200},
        .critical_stretch = {solver::critical_stretch_for(2, fracture_energy, modulus, horizon)}};
    const solver::TestResult result = run_tensile_test(sample, {.mode = solver::Loading::Mode::quasi_static});
    std::printf("%g,%.0f\n", alpha, result.peak.stress);
  }
}
