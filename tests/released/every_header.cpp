// A user's program that needs every header of the first release. every_header.txt is what it printed there,
// so neither may change.
#include <cstdio>
#include <stdexcept>

#include "worker/field/correlation.hpp"
#include "worker/field/estimate.hpp"
#include "worker/field/gaussian_field.hpp"
#include "worker/field/grid.hpp"
#include "worker/field/map.hpp"
#include "worker/field/marginal.hpp"
#include "worker/solver/body.hpp"
#include "worker/solver/curve.hpp"
#include "worker/solver/damage.hpp"
#include "worker/solver/engine.hpp"
#include "worker/solver/sample.hpp"
#include "worker/solver/simd.hpp"
#include "worker/solver/stencil.hpp"
#include "worker/solver/tensile_test.hpp"

namespace {

using namespace firn::field;
using namespace firn::solver;

template <class... Numbers>
void show(const char* what, Numbers... numbers) {
  std::printf("%s", what);
  (std::printf(" %.17g", static_cast<double>(numbers)), ...);
  std::puts("");
}

// Depends on every value and on its place.
template <class Values>
double checksum(const Values& values) {
  double sum = 0, place = 0;
  for (const double value : values) sum += ++place * value;
  return sum;
}

void show_curve(const std::vector<CurvePoint>& curve) {
  std::vector<double> values;
  for (const auto& [step, strain, stress] : curve)
    values.insert(values.end(), {1e-3 * step, 1e6 * strain, stress});
  show("curve", curve.size(), checksum(values));
}

void show_damage(const Damage& damage) {
  show("damage", damage.broken_bonds, damage.mean, damage.largest, checksum(damage.map));
}

void show_crack(const std::optional<Crack>& crack) {
  if (crack) show("crack", checksum(crack->origin), crack->through_notch, crack->at_grip);
}

std::vector<float> use_fields() {
  const Grid grid{.counts = {24, 24, 1}, .dimensions = 2, .spacing = 1e-3};
  check(grid);
  const Marginal weibull{.family = MarginalFamily::kWeibull, .cv = cv_from_alpha(0.4)};
  FieldSpec spec{.grid = grid,
                 .correlation = {CorrelationFamily::kExponential, {3e-3, 3e-3, 3e-3}},
                 .generator = Generator::kCirculant};
  check(spec);
  std::vector<float> factors = Transform(weibull).apply(gaussian_field(spec, 7));
  spec.generator = generator_named(name(Generator::kRandomization));
  spec.correlation.family = correlation_family(name(CorrelationFamily::kMatern));
  show("fields", checksum(factors), checksum(gaussian_field(spec, 7)), peak_memory(spec));
  show("correlation", correlation_at({CorrelationFamily::kGaussian}, 0.5),
       correlation_range(spec.correlation, 0.1));
  show("marginal", coefficient_of_variation(power_of(weibull, 2)), alpha_from_cv(1), Transform::kReach,
       kSmallestFactor, kLargestFactor, kNegligibleVariance);
  for (const auto family : {MarginalFamily::kLogNormal, MarginalFamily::kGamma, MarginalFamily::kUniform,
                            MarginalFamily::kTwoPhase, MarginalFamily::kEmpirical}) {
    show(std::string(name(family)).c_str(), static_cast<int>(marginal_family(name(family))));
  }
  const Map map{grid.counts, factors};
  const Estimate found = estimate(map, 1e-3);
  show("map", checksum(resample(map, {.counts = {7, 5, 1}})), found.alpha.value, found.length.value);
  return factors;
}

void use_engine(const Sample& sample) {
  Body body = make_body(sample);
  int spans = 0;
  for_bonded_span(body.lattice, 3, 0, body.stencil.bonds[0],
                  [&](std::size_t, std::size_t, int count) { spans += count; });
  show("body", body.bonds, body.grip_rows, body.gauge_rows(), body.in_grip(3), body.has_bond(30, 2),
       body.stress(1), spans, checksum(body.stiffness), checksum(body.family_size));
  body.grip_rows = 2;
  const auto engine =
      make_engine(body, std::vector<float>(body.lattice.nodes(), 0.05F), Precision::twofold, 2);
  int calls = 0;
  const int iterations = engine->solve_equilibrium(1e-5, [&] { ++calls; });
  std::vector<double> displacements = engine->displacements();
  show("equilibrium", iterations, calls, checksum(displacements));

  for (double& value : displacements) value = 4000 * value + 1e-3;
  engine->set_displacements(displacements);
  engine->watch_loads_above(0.5);
  Curve curve;
  DamageLedger ledger(body);
  double highest_load = 0;
  for (int step = 0; step < 1200; ++step) {
    const StepReport& report = engine->step({.top = 0.04 + 1e-4 * step, .retention = 0.999});
    ledger.record(report.broken);
    highest_load += report.highest_load;
    if (curve.add({step, 1e-5 * step, report.stress})) ledger.mark_peak();
  }
  show("engine", engine->finite(), checksum(engine->displacements()), checksum(engine->velocities()),
       highest_load);
  show("peak", curve.peak().stress, curve.last().step, curve.area(), ledger.broken_bonds());
  show_curve(curve.thinned(40));
  show_damage(ledger.at_peak());
  show_damage(ledger.now());
  show_crack(ledger.fatal_crack(sample.notch));
}

void use_test(const Sample& sample, const Loading& loading) {
  std::optional<Curve> early_curve;
  std::optional<DamageLedger> early_damage;
  double seen = 0;
  const auto observer = [&](const Progress& progress) {
    // The iterations of a static solve are no states of the sample.
    if (progress.steps == progress.curve.last().step + 1)
      seen += progress.curve.last().stress + progress.engine.displacements()[200];
    if (early_damage || progress.damage.broken_bonds() == 0) return;
    early_curve = progress.curve;
    early_damage.emplace(progress.damage);
  };
  const TestResult result = run_tensile_test(sample, loading, {Precision::single, 1, observer});
  show("test", result.stop == TestResult::Stop::failure, result.broken, result.peak.stress,
       result.peak.strain, result.modulus, result.first_damage_stress.value_or(0),
       result.work_to_failure.value_or(0), result.bonds, result.steps, result.time_step);
  show("observer", seen, early_curve.value().area(), early_damage.value().broken_bonds());
  show_curve(result.curve);
  show_damage(result.peak_damage);
  show_damage(result.final_damage);
  show_crack(result.crack);
}

void use_everything() {
  choose_simd_target(simd_targets().front());
  const Stencil stencil = make_stencil(3, 2.5, true);
  show("stencil", stencil.bonds.size(), stencil.reach, stencil.bonds[9].weight, grip_rows(2.5),
       micromodulus(3, 1e9, 0.01), numerical_version, simd_target().empty());
  Sample sample{.lattice = {.columns = 24, .rows = 24, .spacing = 1e-3},
                .horizon = 3e-3,
                .surface_correction = true,
                .youngs_modulus = {3e6, use_fields()},
                .density = {200},
                .critical_stretch = {critical_stretch_for(2, 0.4, 3e6, 3e-3)},
                .notch = {Notch::Position::edge, 6e-3, 0.3},
                .bond_deletion = 0.05,
                .deletion_seed = 3,
                .clamped_grips = true};
  use_engine(sample);
  use_test(sample, {.velocity = 0.05, .ramp_time = 2e-4});
  sample.clamped_grips = false;
  sample.unbreakable_grips = true;
  use_test(sample, {.mode = Loading::Mode::quasi_static});
  try {
    sample.horizon = 0.02;
    make_body(sample);
  } catch (const std::invalid_argument& error) {
    std::puts(error.what());
  }
}

}  // namespace

int main() { use_everything(); }  // NOLINT(bugprone-exception-escape): that ends it with a message
