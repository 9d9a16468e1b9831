#include "model/solver/loading/test_run.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "model/solver/body/load_path.hpp"
#include "model/solver/loading/saving.hpp"
#include "model/solver/loading/weight.hpp"
#include "model/solver/observe/crack_places.hpp"

namespace firn::model {
namespace {

// The rig with only the `bearing` nodes in its means, since a loose one would satisfy a mean by drifting off.
Rig fitted_to(const std::vector<bool>& bearing, Rig rig) {
  for (Hold& hold : rig.holds) {
    if (!bearing.empty() && !places_each_node(hold.kind))
      std::erase_if(hold.nodes, [&](std::uint32_t node) { return !bearing[node]; });
  }
  return rig;
}

std::vector<double> path_of(const Loading& loading) {
  return loading.stop_displacement > 0 ? std::vector{loading.stop_displacement} : loading.path;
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

TestRun::TestRun(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
                 const TestOptions& options)
    : sample_(sample),
      body_(body),
      rig_(rig),
      loading_(loading),
      threads_(options.threads),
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
  const Recorder::Rules rules{path_of(loading),
                              loading.max_strain,
                              loading.duration,
                              loading.max_steps,
                              loading.safeguards.residual_strength,
                              loading.safeguards.discounts_ringing,
                              rig.settling_length / wave_speed_,
                              inertia_.time_step,
                              options.records_events,
                              !loading.path.empty()};
  state_ = std::make_unique<RunState>(
      RunState{.method = plan_.first, .recorder = {body, rig, rules}, .watch = {body, rig, mass / factor}});
  if (plan_.foreseeable) engine_->foresee_with([this](std::size_t most) { return foresee(most); });
}

Bench TestRun::bench_for(const LastStep& last, std::string& fall_backs) {
  return {sample_,  body_,    rig_,         loading_,         plan_, wave_speed_, inertia_.time_step,
          threads_, *engine_, instruments_, state_->recorder, last,  fall_backs,  show_};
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
  auto& [method, fall_backs, last, recorder, watch, turns, is_on_excursion, stopped] = *state_;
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
  if (plan_.watches_turns && !stopped)
    turns.follow(body_, *engine_, move->drive, rig_.load(report.reactions), recorder.damage().has_begun());
  show_();

  if (bench.successor) {
    method = std::move(bench.successor);
    is_on_excursion = false;
  } else if (loading_.mode == Loading::Mode::quasi_static && !is_on_excursion &&
             move->moment != Moment::passing && recorder.path().turns_at(move->drive)) {
    method = excursion(body_, std::move(method), *move);
    is_on_excursion = true;
  }
  return goes_on;
}

void TestRun::require_finite(bool finite) const {
  if (finite) return;
  if (plan_.watched) throw Unstable();
  throw std::runtime_error(
      "the solution became non-finite by step " + std::to_string(state_->recorder.steps()) +
      "; reduce the contrast in the material or the velocity, or use precision = \"double\"");
}

TestResult TestRun::result_of(Recorder& recorder) const {
  TestResult result = recorder.finish(sample_.shape.notches, instruments_);
  result.has_peak = result.has_peak && loading_.mode != Loading::Mode::elastic;
  result.time_step = inertia_.time_step;
  result.added_mass = inertia_.added_mass;
  result.unsoftening_share = body_.unsoftening_share;
  result.method = plan_.words + state_->fall_backs;
  return result;
}

TestResult TestRun::run_to_end(const std::function<void()>& between_moves) {
  std::optional<RunState::Stopped>& stopped = state_->stopped;
  if (!stopped) {
    while (advance()) between_moves();
    require_finite(is_finite(*engine_));
    if (plan_.watched) state_->watch.check_vibration(*engine_);
    if (plan_.watches_turns) state_->turns.finish(body_, *engine_);
    if (loading_.looks_past_stop && state_->recorder.stopped_past_a_peak()) {
      stopped.emplace(RunState::Stopped{state_->recorder});
      stopped->result = result_of(stopped->recorder);
    }
  }
  if (stopped && !stopped->result.broken) look_past_stop(between_moves);
  TestResult result = stopped ? std::move(stopped->result) : result_of(state_->recorder);
  if (result.crack && !body_.phases.empty())
    result.crack->places = crack_places(body_, engine_->state(), result.crack->nodes);
  return result;
}

// Only a test that goes on can tell whether a load that has fallen would rise again. What is measured and
// shown stays as it was at the stop.
void TestRun::look_past_stop(const std::function<void()>& between_moves) {
  constexpr double further = 10;
  const Recorder& at_stop = state_->stopped->recorder;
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
  while (goes_on() && !has_risen() && !recorder.has_broken()) {
    show(recorder.steps(), at_stop);
    between_moves();
  }

  TestResult& result = state_->stopped->result;
  result.method += "; then past its stop, to see whether it can carry more";
  result.would_carry_more = has_risen();
  result.broken = recorder.has_broken() && !has_risen();
  if (result.broken) result.crack = at_stop.damage().fatal_crack(sample_.shape.notches, rig_);
}

void TestRun::show(std::int64_t steps, const Recorder& recorder) const {
  const auto stress = [this] {
    const bool linear = loading_.mode == Loading::Mode::elastic;
    return stress_field(sample_, body_, engine_->state(), linear ? Kinematics::linear : body_.kinematics);
  };
  if (observer_) observer_({steps, recorder.curve(), recorder.damage(), *engine_, stress});
}

void TestRun::save(std::ostream& stream) const {
  cereal::BinaryOutputArchive archive(stream);
  const auto& [method, fall_backs, last, recorder, watch, turns, is_on_excursion, stopped] = *state_;
  archive(engine_->state(), method, fall_backs, last, recorder, watch, turns, is_on_excursion,
          stopped.has_value());
  if (stopped) archive(stopped->recorder, stopped->result);
}

void TestRun::load(std::istream& stream) try {
  cereal::BinaryInputArchive archive(stream);
  auto& [method, fall_backs, last, recorder, watch, turns, is_on_excursion, stopped] = *state_;
  BodyState body;
  bool has_stopped = false;
  archive(body, method, fall_backs, last, recorder, watch, turns, is_on_excursion, has_stopped);
  if (has_stopped) {
    stopped.emplace(RunState::Stopped{recorder});
    archive(stopped->recorder, stopped->result);
  }
  engine_->set_state(body);
} catch (const DeviceFailure&) {
  throw;
} catch (const std::bad_alloc&) {
  throw;
} catch (const std::exception& error) {
  throw UnreadableState(error.what());
}

TestResult run_test(const Sample& sample, const Rig& given_rig, const Loading& loading,
                    const TestOptions& options) {
  Solid body = make_solid(sample, options.threads);
  const bool whole =
      sample.bond_deletion == 0 && !sample.shape.has_walls() && std::ranges::count(body.stiffness, 0.0F) == 0;
  const std::vector<bool> bearing = whole ? std::vector<bool>() : load_path(body, given_rig, body.bond_bits);
  if (!whole && bearing.empty()) return without_load_path(sample, body, given_rig, loading, options);
  Rig rig = fitted_to(bearing, given_rig);
  if (loading.gravity > 0 && rig.own_weight == 0)
    rig = with_weight(std::move(rig), sample, body, bearing, loading.gravity, options.threads);

  // A saved state begins with what earlier attempts have had to give up.
  constexpr int fast_steps = 1, linear_bonds = 2;
  std::istream* resumed = options.resumed;
  for (int given_up = resumed != nullptr ? resumed->get() : 0;;) {
    Loading how = loading;
    if ((given_up & fast_steps) != 0) how.stepping = Stepping::conservative;
    if ((given_up & linear_bonds) != 0) how.linear_bonds = false;
    choose_shortcuts(body, rig, how, options.device != nullptr);
    try {
      TestRun run(sample, body, rig, how, options);
      if (resumed != nullptr) run.load(*std::exchange(resumed, nullptr));
      const StateWriter write = [&](std::ostream& stream) {
        run.save(stream.put(static_cast<char>(given_up)));
      };
      TestResult result = run.run_to_end([&] {
        if (options.between_moves) options.between_moves(write);
      });
      result.fell_back = (given_up & fast_steps) != 0;
      if (result.fell_back) result.method += "; after fast steps proved unstable";
      if ((given_up & linear_bonds) != 0) result.method += after_turning;
      return result;
    } catch (const Unstable&) {
      given_up |= fast_steps;  // conservative ones cannot be
    } catch (const Turned&) {
      given_up |= linear_bonds;
    }
  }
}

}  // namespace firn::model
