#include "model/solver/loading/test_run.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "model/solver/engine/inertia.hpp"
#include "model/solver/observe/instruments.hpp"
#include "model/solver/body/load_path.hpp"
#include "model/solver/loading/preload.hpp"
#include "model/solver/loading/scaling.hpp"
#include "model/solver/observe/recorder.hpp"
#include "model/solver/loading/static_path.hpp"

namespace firn::model {
namespace {

// Under sudden forces alone, the drive is only measured.
void follow_forces(const Engine& engine, Recorder& recorder, const Rig& rig) {
  const std::function<double()> drive = weighted_probe(engine, rig, Hold::Kind::sudden, &Hold::travel);
  const double start = drive();
  while (recorder.step(drive() - start, {}) != nullptr) {
  }
}

void load_dynamically(Recorder& recorder, const Loading& loading, double time_step, double spacing) {
  const auto drive_at = [&](std::int64_t step) {
    return travel_at(loading, static_cast<double>(step) * time_step) / spacing;
  };
  for (std::int64_t step = 0; recorder.step(drive_at(step), {.drive = drive_at(step + 1)}) != nullptr;)
    ++step;
}

// The rig with only the load path's nodes in its means, since a loose one would satisfy a mean by drifting
// off. Nothing if no solid joins its fixtures.
std::optional<Rig> fitted_to_load_path(Rig rig, const Body& body) {
  const std::vector<bool> bearing = load_path(body, rig, body.bond_bits);
  if (bearing.empty()) return std::nullopt;
  for (Hold& hold : rig.holds) {
    if (!places_each_node(hold.kind))
      std::erase_if(hold.nodes, [&](std::uint32_t node) { return !bearing[node]; });
  }
  return rig;
}

double least_modulus_of(const Sample& sample, const Body& body, const Care& care) {
  const double share = std::accumulate(body.stiffness.begin(), body.stiffness.end(), 0.0) /
                       static_cast<double>(body.stiffness.size()) * (1 - sample.bond_deletion);
  return least_firm_modulus(share * sample.youngs_modulus.mean, sample.critical_stretch.mean,
                            care.must_be_firm);
}

TestResult without_load_path(const Body& body, const Rig& rig, const Loading& loading,
                             const TestOptions& options) {
  const auto engine = make_engine(body, rig, lightest_inertia(body).mobility, options.precision, 1);
  Recorder recorder(body, rig, *engine, 1, loading, options);
  recorder.record_rest();
  TestResult result = recorder.finish({});
  result.stop = TestResult::Stop::no_load_path;
  result.has_peak = false;
  return result;
}

bool is_undriven(const Rig& rig) {
  return std::ranges::any_of(
      rig.holds, [](const Hold& hold) { return hold.kind == Hold::Kind::sudden && hold.travel != 0; });
}

TestResult load_body(const Sample& sample, const Body& body, const Rig& rig, const Loading& loading,
                     const TestOptions& options) {
  const bool dynamic = loading.mode == Loading::Mode::dynamic;
  Inertia inertia =
      dynamic ? physical_inertia(body, sample.density, loading.stepping) : lightest_inertia(body);
  if (dynamic && !(inertia.time_step > 0 && std::isfinite(inertia.time_step))) {
    throw std::runtime_error(
        "the stable time step is zero or non-finite; reduce the contrast in the material");
  }
  even_out_masses(rig, inertia.mobility);
  const bool needs_double =
      loading.care.double_precision ||
      (!dynamic && body.softens() &&
       outgrows_single_precision(body.lattice, sample.horizon / body.lattice.spacing, rig.gauge_length));
  const auto engine =
      make_engine(body, rig, inertia.mobility, needs_double ? Precision::double_precision : options.precision,
                  options.threads);
  inertia.mobility = std::vector<float>();
  // On a static path, no node moves by its mass.
  const bool fast = loading.stepping == Stepping::fast && (dynamic || !body.softens());
  const bool hastens = fast && allows_long_steps(loading.care, body.crack_closure);
  const double haste = hastens ? std::sqrt(hasten(*engine, body, options.share_of_limit)) : 1;
  inertia.time_step *= haste;

  const double wave_speed = dynamic ? std::sqrt(sample.youngs_modulus.mean / sample.density.mean) *
                                          inertia.time_step / body.lattice.spacing
                                    : lightest_wave_speed(body) * haste;
  Recorder recorder(body, rig, *engine, wave_speed, loading, options);
  if (fast) recorder.watch_stability();
  if (!rig.has(Hold::Kind::constant) ||
      preload(*engine, recorder, rig, rig.settling_length / wave_speed, !dynamic)) {
    recorder.start_clock(inertia.time_step);
    if (is_undriven(rig)) {
      follow_forces(*engine, recorder, rig);
    } else if (dynamic) {
      load_dynamically(recorder, loading, inertia.time_step, body.lattice.spacing);
    } else {
      const auto load = body.softens() ? follow_static_path : load_quasi_statically;
      load(*engine, recorder, body, rig, loading, least_modulus_of(sample, body, loading.care));
    }
  }
  TestResult result = recorder.finish(sample.shape.notches);
  result.time_step = inertia.time_step;
  result.added_mass = inertia.added_mass;
  result.unsoftening_share = body.unsoftening_share;
  return result;
}

}  // namespace

double travel_at(const Loading& loading, double time) {
  const double ramp = loading.ramp_time;
  return loading.velocity * (time < ramp ? time * time / (2 * ramp) : time - ramp / 2);
}

double time_to_travel(const Loading& loading, double travel) {
  const double cruise = travel / loading.velocity, ramp = loading.ramp_time;
  return cruise > ramp / 2 ? cruise + ramp / 2 : std::sqrt(2 * cruise * ramp);
}

TestResult run_test(const Sample& sample, const Rig& given_rig, const Loading& loading,
                    const TestOptions& options) {
  const bool dynamic = loading.mode == Loading::Mode::dynamic;
  if (dynamic && !is_undriven(given_rig) && !(loading.velocity > 0 && loading.ramp_time >= 0)) {
    throw std::invalid_argument("dynamic loading needs a positive velocity and a ramp time of zero or more");
  }
  const Body body = make_body(sample);
  const bool whole = sample.bond_deletion == 0 && std::ranges::count(body.stiffness, 0.0F) == 0;
  const std::optional<Rig> fitted = whole ? std::nullopt : fitted_to_load_path(given_rig, body);
  if (!whole && !fitted) return without_load_path(body, given_rig, loading, options);
  const Rig& rig = whole ? given_rig : *fitted;

  try {
    return load_body(sample, body, rig, loading, options);
  } catch (const Unstable&) {
    Loading careful = loading;
    careful.stepping = Stepping::conservative;
    TestResult result = load_body(sample, body, rig, careful, options);
    result.fell_back = true;
    return result;
  }
}

}  // namespace firn::model
