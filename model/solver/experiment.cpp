#include "model/solver/experiment.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "model/solver/inertia.hpp"
#include "model/solver/quasi_static.hpp"
#include "model/solver/recorder.hpp"

namespace firn::model {
namespace {

void load_dynamically(Recorder& recorder, const Loading& loading, double time_step, double spacing) {
  const auto drive_at = [&](std::int64_t step) {
    return travel_at(loading, static_cast<double>(step) * time_step) / spacing;
  };
  for (std::int64_t step = 0; recorder.step(drive_at(step), {.drive = drive_at(step + 1)}) != nullptr;)
    ++step;
}

// Pores take no part in a mean, so a fixture that has nothing else would hold nothing.
void require_solid_means(const Body& body, const Rig& rig) {
  std::map<std::string, bool> solid;
  for (const Hold& hold : rig.holds) {
    if (hold.kind != Hold::Kind::mean) continue;
    solid[hold.name] |=
        std::ranges::any_of(hold.nodes, [&](std::uint32_t node) { return body.family_size[node] > 0; });
  }
  for (const auto& [name, holds_solid] : solid) {
    if (!holds_solid)
      throw std::invalid_argument(name + " meets only pores; move it, or make the map solid there");
  }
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

TestResult run_test(const Sample& sample, const Rig& rig, const Loading& loading,
                    const TestOptions& options) {
  const bool dynamic = loading.mode == Loading::Mode::dynamic;
  if (dynamic && !(loading.velocity > 0 && loading.ramp_time >= 0)) {
    throw std::invalid_argument("dynamic loading needs a positive velocity and a ramp time of zero or more");
  }
  const Body body = make_body(sample);
  require_solid_means(body, rig);
  Inertia inertia = dynamic ? physical_inertia(body, sample.density) : lightest_inertia(body);
  if (dynamic && !(inertia.time_step > 0 && std::isfinite(inertia.time_step))) {
    throw std::runtime_error(
        "the stable time step is zero or non-finite; reduce the contrast in the material");
  }
  const auto engine = make_engine(body, rig, inertia.mobility, options.precision, options.threads);
  inertia.mobility = std::vector<float>();

  const double wave_speed = dynamic ? std::sqrt(sample.youngs_modulus.mean / sample.density.mean) *
                                          inertia.time_step / body.lattice.spacing
                                    : lightest_wave_speed(body);
  Recorder recorder(body, rig, *engine, wave_speed, loading, options);
  if (dynamic) {
    load_dynamically(recorder, loading, inertia.time_step, body.lattice.spacing);
  } else {
    load_quasi_statically(*engine, recorder, body, rig);
  }
  TestResult result = recorder.finish(sample.shape.notches);
  result.time_step = inertia.time_step;
  return result;
}

}  // namespace firn::model
