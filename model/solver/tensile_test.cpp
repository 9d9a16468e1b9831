#include "model/solver/tensile_test.hpp"

#include <cmath>
#include <stdexcept>

#include "model/solver/inertia.hpp"
#include "model/solver/quasi_static.hpp"
#include "model/solver/recorder.hpp"

namespace firn::solver {
namespace {

void load_dynamically(Engine& engine, Recorder& recorder, const Loading& loading, double time_step,
                      double spacing) {
  const auto top_at = [&](std::int64_t step) {
    const double t = static_cast<double>(step) * time_step;
    const double travel = t < loading.ramp_time ? t * t / (2 * loading.ramp_time) : t - loading.ramp_time / 2;
    return loading.velocity * travel / spacing;
  };
  for (std::int64_t step = 0; recorder.record(top_at(step), engine.step({.top = top_at(step + 1)}));) ++step;
}

}  // namespace

TestResult run_tensile_test(const Sample& sample, const Loading& loading, const TestOptions& options) {
  const bool dynamic = loading.mode == Loading::Mode::dynamic;
  if (dynamic && !(loading.velocity > 0 && loading.ramp_time >= 0)) {
    throw std::invalid_argument("dynamic loading needs a positive velocity and a ramp time of zero or more");
  }
  const Body body = make_body(sample);
  Inertia inertia = dynamic ? physical_inertia(body, sample.density) : lightest_inertia(body);
  if (dynamic && !(inertia.time_step > 0 && std::isfinite(inertia.time_step))) {
    throw std::runtime_error(
        "the stable time step is zero or non-finite; reduce the contrast in the material");
  }
  const auto engine = make_engine(body, inertia.mobility, options.precision, options.threads);
  inertia.mobility = std::vector<float>();

  Recorder recorder(body, *engine, loading, options);
  if (dynamic) {
    load_dynamically(*engine, recorder, loading, inertia.time_step, body.lattice.spacing);
  } else {
    load_quasi_statically(*engine, recorder, body);
  }
  TestResult result = recorder.finish(sample.notch);
  result.time_step = inertia.time_step;
  return result;
}

}  // namespace firn::solver
