#include "model/solver/recorder.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

namespace firn::solver {

Recorder::Recorder(const Body& body, const Engine& engine, const Loading& loading, const TestOptions& options)
    : body_(body), engine_(engine), loading_(loading), options_(options), damage_(body) {}

void Recorder::count_step() {
  ++result_.steps;
  if (options_.observer) options_.observer({result_.steps, curve_, damage_, engine_});
}

bool Recorder::record(double top, const StepReport& report) {
  if (!std::isfinite(report.stress)) fail_non_finite();
  const CurvePoint point{result_.steps, top / body_.gauge_rows(), report.stress};
  if (damage_.broken_bonds() == 0 && report.broken.empty()) {
    stress_times_strain_ += point.stress * point.strain;
    strain_squared_ += point.strain * point.strain;
  } else if (!result_.first_damage_stress) {
    result_.first_damage_stress = point.stress;
  }
  damage_.record(report.broken);
  if (curve_.add(point)) {
    damage_.mark_peak();
    result_.broken = false;
    result_.work_to_failure.reset();
  }
  if (!result_.broken && damage_.broken_bonds() > 0 && point.stress < curve_.peak().stress / 2) {
    result_.broken = true;
    result_.work_to_failure = curve_.area() * body_.gauge_rows() * body_.lattice.spacing;
  }
  count_step();
  const auto stop = reason_to_stop(top);
  if (stop) result_.stop = *stop;
  return !stop;
}

double Recorder::last_top() const {
  const double limit = loading_.max_strain * body_.gauge_rows();
  return loading_.stop_displacement > 0 ? std::min(limit, loading_.stop_displacement / body_.lattice.spacing)
                                        : limit;
}

std::optional<TestResult::Stop> Recorder::reason_to_stop(double top) const {
  using Stop = TestResult::Stop;
  if (loading_.stop_displacement > 0) {
    if (top >= loading_.stop_displacement / body_.lattice.spacing) return Stop::displacement;
  } else if (result_.broken) {
    return Stop::failure;
  }
  if (top >= last_top()) return Stop::strain_limit;
  if (result_.steps >= loading_.max_steps) return Stop::step_limit;
  return std::nullopt;
}

void Recorder::fail_non_finite() const {
  throw std::runtime_error(
      "the solution became non-finite by step " + std::to_string(result_.steps) +
      "; reduce the contrast in the material or the velocity, or use precision = \"double\"");
}

TestResult Recorder::finish(const Notch& notch) {
  constexpr std::size_t stored_points = 500;
  if (!engine_.finite()) fail_non_finite();
  result_.peak = curve_.peak();
  result_.modulus = strain_squared_ > 0 ? stress_times_strain_ / strain_squared_ : 0;
  result_.bonds = body_.bonds;
  result_.peak_damage = damage_.at_peak();
  result_.final_damage = damage_.now();
  if (result_.broken) result_.crack = damage_.fatal_crack(notch);
  result_.curve = curve_.thinned(stored_points);
  return std::move(result_);
}

}  // namespace firn::solver
