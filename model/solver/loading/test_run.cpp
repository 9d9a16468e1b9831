#include "model/solver/loading/test_run.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "model/solver/body/load_path.hpp"
#include "model/solver/observe/crack_places.hpp"

namespace firn::model {
namespace {

// The rig with only the load path's nodes in its means, since a loose one would satisfy a mean by drifting
// off. Nothing if no solid joins its fixtures.
std::optional<Rig> fitted_to_load_path(Rig rig, const Solid& body) {
  const std::vector<bool> bearing = load_path(body, rig, body.bond_bits);
  if (bearing.empty()) return std::nullopt;
  for (Hold& hold : rig.holds) {
    if (!places_each_node(hold.kind))
      std::erase_if(hold.nodes, [&](std::uint32_t node) { return !bearing[node]; });
  }
  return rig;
}

Inertia inertia_for(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
                    int threads) {
  const bool dynamic = loading.mode == Loading::Mode::dynamic;
  Inertia inertia = dynamic ? physical_inertia(body, sample.density, loading.stepping, threads)
                            : lightest_inertia(body, threads);
  if (dynamic && !(inertia.time_step > 0 && std::isfinite(inertia.time_step))) {
    throw std::runtime_error(
        "the stable time step is zero or non-finite; reduce the contrast in the material");
  }
  even_out_masses(rig, inertia.mobility);
  return inertia;
}

TestResult without_load_path(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
                             const TestOptions& options) {
  const auto engine = make_engine(body, rig, lightest_inertia(body).mobility, Precision::single_precision, 1);
  const Instruments instruments(*engine, rig, body.lattice.spacing);
  Recorder recorder(body, rig, {.max_strain = loading.max_strain, .duration = loading.duration});
  recorder.record_rest(instruments);
  const auto stress = [&] { return stress_field(sample, body, engine->state(), Kinematics::linear); };
  if (options.observer)
    options.observer({recorder.steps(), recorder.curve(), recorder.damage(), *engine, stress});
  TestResult result = recorder.finish({}, instruments);
  result.stop = TestResult::Stop::no_load_path;
  result.has_peak = false;
  return result;
}

}  // namespace

bool Bench::count_iteration() {
  if (!recorder.has_steps_left()) return false;
  recorder.count_step();
  show();
  return true;
}

bool Bench::record_rest() {
  const bool goes_on = recorder.record_rest(instruments);
  show();
  return goes_on;
}

TestRun::TestRun(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
                 const TestOptions& options)
    : sample_(sample),
      body_(body),
      rig_(rig),
      loading_(loading),
      plan_(choose_method(sample, body, rig, loading, options.precision, options.device != nullptr)),
      inertia_(inertia_for(sample, body, rig, loading, options.threads)),
      engine_(make_engine(options.device, body, rig, inertia_.mobility, plan_.precision, options.threads)),
      instruments_(*engine_, rig, body.lattice.spacing),
      observer_(options.observer),
      show_([this] { show(state_->recorder.steps(), state_->recorder); }) {
  double mass = 0;
  for (const float mobility : std::exchange(inertia_.mobility, {})) mass += mobility > 0 ? 1.0 / mobility : 0;
  const double factor = plan_.long_steps ? lengthen_steps(*engine_, body, options.share_of_limit) : 1;
  inertia_.time_step *= std::sqrt(factor);
  wave_speed_ = inertia_.time_step > 0
                    ? std::sqrt(sample.youngs_modulus.mean / sample.density.mean) * inertia_.time_step /
                          body.lattice.spacing
                    : lightest_wave_speed(body) * std::sqrt(factor / body.most_stiffening());
  const Recorder::Rules rules{loading.stop_displacement,
                              loading.max_strain,
                              loading.duration,
                              loading.max_steps,
                              loading.safeguards.residual_strength,
                              loading.safeguards.discounts_ringing,
                              rig.settling_length / wave_speed_,
                              inertia_.time_step};
  restore({.method = plan_.first, .recorder = {body, rig, rules}, .watch = {body, rig, mass / factor}});
  if (plan_.foreseeable) engine_->foresee_with([this](std::size_t most) { return foresee(most); });
}

Bench TestRun::bench_for(const LastStep& last, std::string& fall_backs) {
  return {sample_,
          body_,
          rig_,
          loading_,
          plan_,
          wave_speed_,
          inertia_.time_step,
          *engine_,
          instruments_,
          state_->recorder,
          last,
          fall_backs,
          show_};
}

// What a copy of the method does if every step goes as the last one did.
std::vector<Motion> TestRun::foresee(std::size_t most) {
  std::vector<Motion> motions;
  if (state_->last.reactions.empty()) return motions;
  std::string unused;
  Bench bench = bench_for(state_->last, unused);
  try {
    for (Method method = state_->method; motions.size() < most;) {
      const std::optional<Move> move = method(bench);
      if (!move) break;
      motions.push_back(move->motion);
    }
  } catch (const std::runtime_error&) {
    // The method itself gives up there, if it comes to that.
  }
  return motions;
}

bool TestRun::advance() {
  auto& [unused, method, fall_backs, last, recorder, watch] = *state_;
  Bench bench = bench_for(last, fall_backs);
  const std::optional<Move> move = method(bench);
  if (!move) last = {};
  if (!move) return static_cast<bool>(method = std::move(bench.successor));

  const bool is_read = move->moment == Moment::moving || move->moment == Moment::resting;
  const Readings before = is_read ? instruments_.read() : Readings();
  const StepReport& report = engine_->step(move->motion);
  if (move->moment == Moment::repeated) return true;
  require_finite(std::isfinite(rig_.load(report.reactions)));
  if (plan_.watched) watch.follow(*engine_, instruments_, move->drive, report);
  last = {report.reactions, report.broken.size(), report.has_damage(), report.highest_load, report.flows};
  const bool goes_on = recorder.record(move->moment, move->drive, report, before, instruments_);
  show_();
  return goes_on;
}

void TestRun::require_finite(bool finite) const {
  if (finite) return;
  if (plan_.watched) throw Unstable();
  throw std::runtime_error(
      "the solution became non-finite by step " + std::to_string(state_->recorder.steps()) +
      "; reduce the contrast in the material or the velocity, or use precision = \"double\"");
}

TestResult TestRun::finish() {
  require_finite(is_finite(*engine_));
  if (plan_.watched) state_->watch.check_vibration(*engine_);
  std::optional<Recorder> at_stop;
  if (loading_.looks_past_stop && state_->recorder.stopped_past_a_peak()) at_stop.emplace(state_->recorder);
  TestResult result = (at_stop ? *at_stop : state_->recorder).finish(sample_.shape.notches, instruments_);
  result.has_peak = result.has_peak && loading_.mode != Loading::Mode::elastic;
  result.time_step = inertia_.time_step;
  result.added_mass = inertia_.added_mass;
  result.unsoftening_share = body_.unsoftening_share;
  result.method = plan_.words + state_->fall_backs;
  if (at_stop && !result.broken) look_past_stop(*at_stop, result);
  if (result.crack && !body_.phases.empty())
    result.crack->places = crack_places(body_, engine_->state(), result.crack->nodes);
  return result;
}

// Only a test that goes on can tell whether a load that has fallen would rise again. What is measured and
// shown stays as it was at the stop.
void TestRun::look_past_stop(const Recorder& at_stop, TestResult& result) {
  constexpr double further = 10;
  Recorder& recorder = state_->recorder;
  recorder.move_stop(further * at_stop.last_drive());
  show_ = [] {};
  const auto has_risen = [&] { return recorder.peak_load() > at_stop.peak_load(); };
  const auto goes_on = [&] {
    try {
      return advance();
    } catch (const DeviceFailure&) {
      throw;
    } catch (const std::runtime_error&) {
      return false;
    }
  };
  while (goes_on() && !has_risen() && !recorder.has_broken()) show(recorder.steps(), at_stop);
  result.method += "; then past its stop, to see whether it can carry more";
  result.would_carry_more = has_risen();
  result.broken = recorder.has_broken() && !has_risen();
  if (result.broken) result.crack = at_stop.damage().fatal_crack(sample_.shape.notches, rig_);
}

void TestRun::show(std::int64_t steps, const Recorder& recorder) const {
  const auto stress = [this] {
    const bool linear = loading_.mode == Loading::Mode::elastic;
    return stress_field(sample_, body_, engine_->state(), linear ? Kinematics::linear : Kinematics::exact);
  };
  if (observer_) observer_({steps, recorder.curve(), recorder.damage(), *engine_, stress});
}

RunState TestRun::state() const {
  RunState state = *state_;
  state.body = engine_->state();
  return state;
}

void TestRun::restore(RunState state) {
  if (!state.body.intact.empty()) engine_->set_state(std::exchange(state.body, {}));
  state_ = std::make_unique<RunState>(std::move(state));
}

TestResult run_test(const Sample& sample, const Rig& given_rig, const Loading& loading,
                    const TestOptions& options) {
  const Solid body = make_solid(sample, options.threads);
  const bool whole =
      sample.bond_deletion == 0 && !sample.shape.has_walls() && std::ranges::count(body.stiffness, 0.0F) == 0;
  const std::optional<Rig> fitted = whole ? std::nullopt : fitted_to_load_path(given_rig, body);
  if (!whole && !fitted) return without_load_path(sample, body, given_rig, loading, options);
  const Rig& rig = whole ? given_rig : *fitted;

  const auto run_to_end = [&](const Loading& how) {
    TestRun run(sample, body, rig, how, options);
    while (run.advance()) {
    }
    return run.finish();
  };
  try {
    return run_to_end(loading);
  } catch (const Unstable&) {
    Loading careful = loading;
    careful.stepping = Stepping::conservative;
    TestResult result = run_to_end(careful);
    result.fell_back = true;
    result.method += "; after fast steps proved unstable";
    return result;
  }
}

}  // namespace firn::model
