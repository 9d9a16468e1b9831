#pragma once

#include <map>
#include <memory>
#include <utility>

#include "model/solver/engine/inertia.hpp"
#include "model/solver/linear/equilibrium.hpp"
#include "model/solver/loading/safeguards.hpp"
#include "model/solver/observe/recorder.hpp"

namespace cereal {
class BinaryInputArchive;
class BinaryOutputArchive;
}  // namespace cereal

namespace firn::model {

struct Loading {
  enum class Mode { dynamic, quasi_static, elastic };
  Mode mode = Mode::dynamic;
  double velocity = 0;           // m/s, dynamic only
  double ramp_time = 0;          // s, dynamic only
  double stop_displacement = 0;  // m; zero stops once the sample has failed
  double max_strain = 1;
  std::int64_t max_steps = 100'000'000;
  Safeguards safeguards;
  /// In seconds, dynamic only. If positive, the test is an impact: it lasts this long, and has no peak.
  double duration = 0;
  Stepping stepping = Stepping::conservative;
  /// A test that is stopped while its load is under its peak goes on unseen, until it is known whether that
  /// peak is the strength.
  bool looks_past_stop = false;
  /// From rest to rest, a body is left undamped for only so long after each rise, however many bonds still
  /// break.
  bool limits_swings = false;
  /// In metres, instead of a stop: the drive goes up to the first, down to the second, and so on.
  std::vector<double> path;
  double gravity = 0;  // m/s², against y
  /// Dynamic only: a body that allows it sets off just short of its first damage.
  bool head_start = false;
  /// Further shortcuts that a test takes if they suit it; see choose_method and choose_shortcuts.
  bool linear_bonds = false, crack_window = false, skip_voids = false;
};

/// The drive in dynamic loading, in metres, and the time at which it gets that far.
double travel_at(const Loading& loading, double time);
double time_to_travel(const Loading& loading, double travel);

/// The next step of a test.
struct Move {
  Moment moment;
  double drive;  // from which it starts, in cells
  Motion motion;

  /// No node moves.
  static Move in_place(Moment moment, double drive, double level) {
    return {moment, drive, {.drive = drive, .retention = 0, .drift = 0, .watched_level = level}};
  }
  /// Takes `drive` to `next` by scaling the displacements, which sends no waves.
  static Move scaled(Moment moment, double& drive, double next, Motion motion) {
    motion.drive = next;
    motion.scale = next / drive;
    return {moment, std::exchange(drive, next), motion};
  }
};

struct Bench;

/// A method of loading. It gives the next move, or none once it has ended the test or handed it over. All
/// that it must remember is in its own value, which can be copied and saved.
class Method {
 public:
  Method() = default;
  Method(const Method& other) : held_(other.held_ ? other.held_->copy() : nullptr) {}
  Method(Method&&) = default;
  Method& operator=(Method other) {
    held_ = std::move(other.held_);
    return *this;
  }

  /// Of a value that can be called with a Bench, and has cereal's `serialize`. It needs saving.hpp.
  template <class Kind>
  static Method of(Kind value);

  explicit operator bool() const { return held_ != nullptr; }
  std::optional<Move> operator()(Bench& bench) { return held_->next(bench); }

  void save(cereal::BinaryOutputArchive& archive) const;
  void load(cereal::BinaryInputArchive& archive);

 private:
  struct Any {
    virtual ~Any() = default;
    virtual std::optional<Move> next(Bench& bench) = 0;
    virtual std::unique_ptr<Any> copy() const = 0;
    virtual void write(cereal::BinaryOutputArchive& archive) const = 0;
  };
  template <class Kind>
  class Holder;
  using Readers = std::map<std::string, std::unique_ptr<Any> (*)(cereal::BinaryInputArchive&)>;
  static Readers& readers();

  std::unique_ptr<Any> held_;
};

/// The base of a method that has nothing to remember.
struct Stateless {
  template <class Archive>
  void serialize(Archive&) {}
};

/// In a body that settles over fewer, coarse grids cost more than they save.
inline constexpr int least_reaches_for_grids = 12;

/// How a test is computed.
struct Plan {
  Method first;
  std::string words;  // for the result `method`
  Precision precision = Precision::single_precision;
  bool watched = false, long_steps = false;  // see stability.hpp
  Solver solver = Solver::plain;             // for a brittle body's first equilibrium
  bool short_rests = false;
  bool watches_turns = false;  // see turning.hpp
  /// Once a method has made a move, it changes nothing but itself. A copy can then be asked for the next
  /// ones.
  bool foreseeable = false;
  double least_modulus = 0;  // see least_firm_modulus
};

/// Sets what the engine may spare itself in a body: its `kinematics` and its `strips`.
void choose_shortcuts(Solid& body, const Rig& rig, const Loading& loading, bool on_device);

/// The one place where a method is chosen. The plan names each choice that can change an answer.
Plan choose_method(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
                   Precision asked, bool on_device = false);

/// Of the StepReport of a method's own last move. It has no reactions before the first.
struct LastStep {
  std::vector<double> reactions;
  std::size_t broken = 0;
  bool damaged = false;
  double highest_load = 0;
  bool flows = false;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(reactions, broken, damaged, highest_load, flows);
  }
};

/// What a method works with during one call.
struct Bench {
  const Sample& sample;
  const Solid& body;
  const Rig& rig;
  const Loading& loading;
  const Plan& plan;
  double wave_speed, time_step;  // in cells a step, and in seconds
  int threads;
  Engine& engine;
  const Instruments& instruments;
  Recorder& recorder;
  const LastStep& last;
  std::string& fall_backs;
  const std::function<void()>& show;  // to the caller's observer
  Method successor;

  /// Whether this load at this drive shows a modulus that the Plan takes for firm.
  bool is_firm(double load, double drive) const {
    return body.stress(load, rig.section) >= plan.least_modulus * drive / rig.gauge_length;
  }
  bool is_preloaded() const { return rig.has(Hold::Kind::constant); }
  double settling_steps() const { return rig.settling_length / wave_speed; }
  /// Those that a frictional body's damping is set by. A small body would otherwise be overdamped.
  double damping_steps() const {
    constexpr double least = 50;
    return std::max(least, settling_steps());
  }
  void fall_back_on(const char* words) { (fall_backs += "; then ") += words; }
  /// If the method still gives a move, its successor sees the report of that.
  std::nullopt_t hand_over(Method method) {
    successor = std::move(method);
    return std::nullopt;
  }

  /// Each returns whether the test goes on.
  bool count_iteration();
  bool record_rest();
};

/// The methods. Each has a file of its name, and all but the first four need the body's lightest_inertia.
Method dynamic_loading(const Loading& loading, std::int64_t step = 0);
Method head_start();
Method sudden_loading();
Method preload(Method then);
Method scaling();
Method rest_to_rest(const Bench& bench, double drive);
Method static_path();
Method damped_path();
Method elastic_loading();
/// From the `last` move, at which the path turns back, until it is there again.
Method excursion(const Solid& body, Method then, const Move& last);

/// For the slowest vibration of a frictional body.
Motion critically_damped(const Bench& bench);

/// A drive so small that the bonds are linear, and that one with this share of the mean critical stretch is
/// far from breaking.
double linear_drive(const Solid& body, const Rig& rig, double share);

/// A drive at which no bond is near its critical stretch, unless that is under `least_share` of the mean, or
/// the body is preloaded.
double first_drive(const Bench& bench, double least_share);

/// For a body that is not linear. The `accuracy` is a share of the load that the drive adds; with none, the
/// solve goes on until only rounding is left.
SolveReport solve_nonlinearly(Bench& bench, double drive, double accuracy,
                              int most_evaluations = std::numeric_limits<int>::max());

/// Leaves a brittle body in equilibrium at that drive. Returns whether it is firm, and whether a solve
/// converged before any thorough one. Throws std::runtime_error for a body that quasi-static loading cannot
/// follow.
std::pair<bool, bool> solve_first(Bench& bench, double drive);

/// Throws std::runtime_error for a sample that must be firm, and is not.
[[noreturn]] void refuse_loose_sample();

}  // namespace firn::model
