// Expected values are closed forms of geometry and of classical elasticity.
#include <gtest/gtest.h>

#include <numbers>

#include "model/solver/body/stencil.hpp"
#include "model/solver/engine/inertia.hpp"
#include "tests/worker/solver/samples.hpp"
#include "worker/solver/conversions.hpp"

namespace firn::solver {
namespace {

using model::share_inside;
using std::numbers::pi;

TEST(Stencil, WeightsSumToTheDiscAndTheSphere) {
  for (const double m : {2.0, 2.5, 3.004, 4.0, 7.3}) {
    for (const int dimensions : {2, 3}) {
      double total = 1;  // the node's own cell
      for (const Bond& bond : make_stencil(dimensions, m, true).bonds) total += 2 * bond.weight;
      EXPECT_NEAR(total / (dimensions == 2 ? pi * m * m : 4 * pi * m * m * m / 3), 1, 1e-11)
          << m << " in " << dimensions << "D";
    }
  }
}

TEST(Stencil, ACellThatCutsOffACapHasTheCapsVolume) {
  const double radius = 0.7, height = 0.2;
  EXPECT_NEAR(share_inside(3, {1, 0, 0}, radius), pi * height * height * (3 * radius - height) / 3, 1e-13);
  EXPECT_NEAR(share_inside(2, {0, -1, 0}, radius),
              radius * radius * std::acos(0.5 / radius) - 0.5 * std::sqrt(0.24), 1e-13);
}

TEST(Stencil, CountsNeighboursAsTheModelSays) {
  EXPECT_EQ(2 * make_stencil(2, 4, true).bonds.size(), 68);
  EXPECT_EQ(2 * make_stencil(2, 4, false).bonds.size(), 48);
  EXPECT_EQ(grip_rows(4), 4);
  EXPECT_EQ(grip_rows(2.5), 2);  // the third row's centre is at the horizon, not within it
}

// Opening a plane until its bonds reach the critical stretch costs the fracture energy.
TEST(Continuum, BondsAcrossAPlaneHoldTheFractureEnergy) {
  for (const int dimensions : {2, 3}) {
    const double horizon = 4e-3, young = 3e6, energy = 0.4;
    const double stretch = critical_stretch_for(dimensions, energy, young, horizon);
    const auto recovered = [&](double m) {
      const double spacing = horizon / m;
      double sum = 0;
      // As many bonds of a kind cross each cell of the plane as the kind rises rows.
      for (const Bond& bond : make_stencil(dimensions, m, true).bonds)
        sum += bond.offset[1] * bond.weight * bond.length * spacing;
      return sum * micromodulus(dimensions, young, horizon) * stretch * stretch / 2 *
             std::pow(spacing, dimensions + 1);
    };
    // The lattice's error is of second order in 1/m.
    for (const double m : {4, 8, 12})
      EXPECT_NEAR(recovered(m) / energy, 1, 1 / (m * m)) << m << " in " << dimensions << "D";
  }
}

struct Elasticity {
  double young, poisson;
};

// From the strains at the centre of a long bar and the stress in its grips.
Elasticity measure(const Sample& sample) {
  const Body body = make_body(sample);
  const Lattice& lattice = sample.lattice;
  const auto engine = make_engine(body, lightest_inertia(to_model(body)).mobility, Precision::single, 2);
  engine->solve_equilibrium(1e-5, [] {});
  const std::vector<double> u = engine->displacements();
  const auto strain = [&](int axis, int reach) {
    const auto at = [&](int sign) {
      const std::size_t node =
          lattice.index(lattice.columns / 2 + (axis == 0 ? sign * reach : 0),
                        lattice.rows / 2 + (axis == 1 ? sign * reach : 0), lattice.layers / 2);
      return u[node * lattice.dimensions + axis];
    };
    return (at(1) - at(-1)) / (2 * reach);
  };
  return {engine->step({}).stress / strain(1, 5), -strain(0, 3) / strain(1, 5)};
}

// Free sides soften a bar in proportion to δ/width, so two widths give the bulk by extrapolation. What is
// left is the lattice's error, about 0.3/m².
TEST(Continuum, RecoversYoungsModulusAndPoissonsRatioIn2D) {
  const Elasticity narrow = measure(snow(60, 180, 1, 6)), wide = measure(snow(120, 360, 1, 6));
  EXPECT_NEAR((2 * wide.young - narrow.young) / 3e6, 1, 0.015);
  EXPECT_NEAR(wide.poisson, 1.0 / 3, 0.005);
}

TEST(Continuum, RecoversYoungsModulusAndPoissonsRatioIn3D) {
  const Elasticity narrow = measure(snow(24, 72, 24)), wide = measure(snow(48, 96, 48));
  EXPECT_NEAR((2 * wide.young - narrow.young) / 3e6, 1, 0.04);
  EXPECT_NEAR(wide.poisson, 0.25, 0.01);
}

TEST(Continuum, SurfaceCorrectionRemovesMostOfTheSofteningOfFreeSides) {
  for (const int layers : {1, 16}) {
    Sample bar = snow(16, 80, layers, 3);
    const double plain = measure(bar).young;
    const double bulk = 2 * measure(snow(32, 120, layers == 1 ? 1 : 32, 3)).young - plain;
    bar.surface_correction = true;
    EXPECT_LT(std::abs(measure(bar).young - bulk), std::abs(plain - bulk) / 2) << layers << " layers";
  }
}

}  // namespace
}  // namespace firn::solver
