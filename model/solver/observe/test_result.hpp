#pragma once

#include "model/solver/observe/curve.hpp"
#include "model/solver/observe/damage.hpp"
#include "model/solver/observe/events.hpp"
#include "model/solver/observe/stress.hpp"

namespace firn::model {

/// What only elastic loading finds.
struct ElasticResult {
  std::optional<double> stress_concentration, apparent_poissons_ratio;
  StressField field;       // at the end of the curve
  std::vector<bool> free;  // see free_nodes
};

struct TestResult {
  enum class Stop {
    failure,
    displacement,
    strain_limit,
    step_limit,
    no_load_path,
    duration,
    preload,
    first_damage
  };
  Stop stop = Stop::failure;
  /// Whether damage began and the sample cannot carry more. If not, the peak is no strength.
  bool broken = false;
  bool has_peak = true;  // not in elastic loading, without a load path, in an impact, or if the rig's
                         // constant forces broke it
  CurvePoint peak;
  bool peak_at_rest = false;  // see Moment::resting
  /// Slopes up to the first damage, in Pa and Pa/m.
  std::optional<double> modulus, stress_over_opening;
  std::optional<double> first_damage_stress;
  std::optional<double> work_to_failure;  // J/m² of gross section
  bool has_parted = false;                // so that all of that work is spent
  /// The same, of what softening bonds took up to the peak and would not give back.
  std::optional<double> dissipated_before_peak;
  /// At the end of a path; see Solid::joules. The work is also that of any constant forces. A frictional body
  /// has no stored energy.
  std::optional<double> work, stored_energy;
  std::optional<double> residual_stress;  // Pa; see steady_stress
  std::optional<double> band_angle;
  double kinetic_share = 0;         // of the machine's work, when damage began in a dynamic test
  bool gave_way_gradually = false;  // see FailureJudge
  bool would_carry_more = false;    // see Loading::looks_past_stop
  bool damaged_by_preload = false;
  bool slid_too_far = false;     // see faces_slid_too_far; only for a rig that presses
  double unsoftening_share = 0;  // see Solid
  std::int64_t bonds = 0;
  std::int64_t steps = 0;
  double time_step = 0;               // s; zero in quasi-static loading
  std::optional<double> time_offset;  // s; after a head start, a step's time is this plus step × time_step
  double added_mass = 0;              // see Inertia
  bool fell_back = false;  // fast stepping proved unstable, so the test was repeated with conservative steps
  std::string method;      // see choose_method
  std::optional<ElasticResult> elastic;
  Damage peak_damage, final_damage;
  std::optional<Crack> crack;
  std::vector<CurvePoint> curve;

  std::int64_t event_count = 0;
  std::vector<Event> events;  // see EventLog::largest

  /// An elastic test ends in one move, so it has no state to save.
  template <class Archive>
  void serialize(Archive& archive) {
    archive(stop, broken, has_peak, peak, peak_at_rest, modulus, stress_over_opening, first_damage_stress,
            work_to_failure, has_parted, dissipated_before_peak, work, stored_energy, residual_stress,
            band_angle, kinetic_share, gave_way_gradually, would_carry_more, damaged_by_preload, slid_too_far,
            unsoftening_share, bonds, steps, time_step, time_offset, added_mass, fell_back, method,
            peak_damage, final_damage, crack, curve, event_count, events);
  }
};

}  // namespace firn::model
