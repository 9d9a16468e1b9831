#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "model/solver/loading/safeguards.hpp"
#include "model/solver/observe/curve.hpp"
#include "model/solver/observe/damage.hpp"
#include "model/solver/engine/inertia.hpp"
#include "model/solver/body/rig.hpp"
#include "model/solver/material/sample.hpp"

namespace firn::model {

/// Rises whenever a change can alter a result that was right, so that runs of different versions are never
/// mixed.
inline constexpr int numerical_version = 1;

struct Loading {
  enum class Mode { dynamic, quasi_static };
  Mode mode = Mode::dynamic;
  double velocity = 0;           // m/s, dynamic only
  double ramp_time = 0;          // s, dynamic only
  double stop_displacement = 0;  // m; zero stops once the sample has failed
  double max_strain = 1;
  std::int64_t max_steps = 100'000'000;
  Care care;
  /// In seconds, dynamic only. If positive, the test is an impact: it lasts this long, and has no peak.
  double duration = 0;
  Stepping stepping = Stepping::conservative;
};

/// The drive in dynamic loading, in metres, and the time at which it gets that far.
double travel_at(const Loading& loading, double time);
double time_to_travel(const Loading& loading, double travel);

/// A test under way. Valid only during the observer's call.
struct Progress {
  std::int64_t steps;
  const Curve& curve;
  const DamageLedger& damage;
  const Engine& engine;
};

struct TestOptions {
  Precision precision = Precision::single_precision;
  int threads = 1;
  /// Called after every step; a test that falls back counts them anew. Throwing from it abandons the test.
  std::function<void(const Progress&)> observer;
  /// Fast stepping raises the body's largest eigenvalue to this share of the limit of stability.
  double share_of_limit = 0.9;
};

struct TestResult {
  enum class Stop { failure, displacement, strain_limit, step_limit, no_load_path, duration, preload };
  Stop stop = Stop::failure;
  /// Whether damage began and the sample cannot carry more. If not, the peak is no strength.
  bool broken = false;
  bool has_peak = true;  // not without a load path, in an impact, or if the rig's constant forces broke it
  CurvePoint peak;
  bool peak_at_rest = false;  // see load_from_rest_to_rest
  /// Slopes up to the first damage, in Pa and Pa/m.
  std::optional<double> modulus, stress_over_opening;
  std::optional<double> first_damage_stress;
  std::optional<double> work_to_failure;  // J/m² of gross section
  double kinetic_share = 0;               // of the machine's work, when damage began in a dynamic test
  bool gave_way_gradually = false;        // see GivingWay
  bool damaged_by_preload = false;
  bool slid_too_far = false;     // see faces_slid_too_far; only for a rig that presses
  double unsoftening_share = 0;  // see Body
  std::int64_t bonds = 0;
  std::int64_t steps = 0;
  double time_step = 0;    // s; zero in quasi-static loading
  double added_mass = 0;   // see Inertia
  bool fell_back = false;  // fast stepping proved unstable, so the test was repeated with conservative steps
  Damage peak_damage, final_damage;
  std::optional<Crack> crack;
  std::vector<CurvePoint> curve;
};

/// Loads a sample in a rig. Thread-safe. Throws std::invalid_argument for a sample or loading that makes no
/// sense, and std::runtime_error if the solution stops being finite.
TestResult run_test(const Sample& sample, const Rig& rig, const Loading& loading,
                    const TestOptions& options = {});

}  // namespace firn::model
