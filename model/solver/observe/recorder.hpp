#pragma once

#include "model/solver/observe/drive_path.hpp"
#include "model/solver/observe/failure.hpp"
#include "model/solver/observe/instruments.hpp"
#include "model/solver/observe/load_filter.hpp"
#include "model/solver/observe/parting.hpp"
#include "model/solver/observe/test_result.hpp"

namespace firn::model {

/// What the state from which a step starts means to a test. The damage of any of them counts.
enum class Moment {
  preload,   // the constant forces are being applied
  moving,    // a point of the curve, whose load may ring
  resting,   // a point of the curve, after the body has come to rest
  balanced,  // a point of the curve in static balance, from which no node moves
  passing,   // between two states of rest
  repeated,  // the last one again, which is neither recorded nor counted
};

/// Takes a test's measurements, and says when it ends. Keeps references to the body and the rig.
class Recorder {
 public:
  /// The first six are those of Loading and its Safeguards. A stop is a path with one goal.
  struct Rules {
    std::vector<double> path;
    double max_strain, duration;
    std::int64_t max_steps;
    bool residual_strength, discounts_ringing;
    double settling_steps, time_step;
    bool records_events, counts_energy;
  };

  Recorder(const Solid& body, const Rig& rig, const Rules& rules);

  /// Call after a step that started at `drive` cells, with the readings from `before` it if its Moment is
  /// moving or resting. Returns whether the test goes on.
  bool record(Moment moment, double drive, const StepReport& report, const Readings& before,
              const Instruments& instruments);
  /// The same for the body before the drive sets off.
  bool record_rest(const Instruments& instruments);
  /// Ends an elastic test with the state that the engine has, which is not stepped. Damage would begin under
  /// the load `limit`, if any.
  void record_elastic(double drive, double load, std::optional<double> limit, ElasticResult found,
                      const Instruments& instruments);
  /// Counts a step that is no state of the body, such as an iteration of a static solve.
  void count_step() { ++result_.steps; }
  /// If not, the test has ended.
  bool has_steps_left();

  /// The constant forces are in balance, with this load.
  void end_preload(double rest_load);
  /// The next step is this one of a dynamic test that set off from rest.
  void set_clock(std::int64_t step);
  void fail_in_preload();
  void note_damage_by_preload() { result_.damaged_by_preload = true; }

  const DrivePath& path() const { return path_; }
  /// Call once the body is at a turn of that path, and the last point is its state there.
  void turn();
  /// The drive, in cells, at which the test stops or turns back at the latest.
  double last_drive() const;
  /// Whether such a drive ended the test of a damaged but unbroken body, with its load under the peak.
  bool stopped_past_a_peak() const;
  /// The test then goes on until the body has failed, or to its limit of strain, but at least to this drive.
  void move_stop(double drive);
  bool has_broken() const { return result_.broken; }
  /// In the rig's units.
  double peak_load() const { return last_.peak_load; }
  /// That with the drive at zero, which only constant forces cause.
  double rest_load() const { return rest_load_; }
  /// At the last point.
  bool load_has_fallen() const { return last_.fallen; }
  std::int64_t steps() const { return result_.steps; }
  const Curve& curve() const { return curve_; }
  const DamageLedger& damage() const { return damage_; }

  TestResult finish(const std::vector<Cut>& notches, const Instruments& instruments);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(rules_.max_strain, path_, filter_, recovery_, curve_, damage_, judge_, parting_, last_,
            advanced_stress_, has_fallen_, has_rested_, intact_since_rest_, rest_load_, rest_work_,
            rest_opening_, flows_, first_step_, last_step_, result_, modulus_, stress_over_opening_);
    if (events_) archive(*events_);
  }

 private:
  /// The least-squares slope of a line through the origin.
  class Slope {
   public:
    void add(double x, double y) {
      products_ += y * x;
      squares_ += x * x;
    }
    std::optional<double> value() const {
      return squares_ > 0 ? std::optional(products_ / squares_) : std::nullopt;
    }

    template <class Archive>
    void serialize(Archive& archive) {
      archive(products_, squares_);
    }

   private:
    double products_ = 0, squares_ = 0;
  };

  bool add_point(double drive, LoadFilter::Reading load, const Readings& readings, const StepReport& report,
                 const Engine& engine);
  bool retrace(Moment moment, double drive, double load, const Readings& readings, const StepReport& report);
  CurvePoint point_at(double drive, double load, const Readings& readings);
  /// Counts the step. Returns whether the test goes on.
  bool end_step(double drive);
  bool pass(double drive, double load, const StepReport& report, const Instruments& instruments);
  LoadFilter::Reading filtered(double load, double drive);
  void take_slopes(const CurvePoint& point, double work, const StepReport& report, const Engine& engine);
  FailureJudge::Evidence evidence(const Engine& engine) const {
    return {engine, curve_, damage_, modulus_.value(), stress_over_opening_.value()};
  }
  double stress_of(double load) const { return body_.stress(load, rig_.section) + rig_.bypass; }
  std::optional<double> time() const;
  /// That under which a body with friction slides on, once it does.
  std::optional<double> sliding_stress() const;
  void record_damage(const StepReport& report, double drive, double load);
  void take_energies(const Instruments& instruments);
  void let_it_run();
  void declare_broken();
  void take_work();
  /// Makes J/m² of an area under the curve.
  double over_gross_section(double area) const;
  std::optional<TestResult::Stop> reason_to_stop(double drive) const;

  const Solid& body_;
  const Rig& rig_;
  Rules rules_;
  DrivePath path_;
  LoadFilter filter_;
  LoadFilter recovery_;  // for a body that rings only once its load has fallen
  Curve curve_;
  DamageLedger damage_;
  std::optional<EventLog> events_;
  FailureJudge judge_;
  Parting parting_;
  // Of the last point that did not retrace the path.
  FailureJudge::State last_;
  double advanced_stress_ = 0;

  bool has_fallen_ = false, has_rested_ = false, intact_since_rest_ = false;
  double rest_load_ = 0, rest_work_ = 0;
  std::optional<double> rest_opening_;  // see Rig::opening_length
  bool flows_ = false;                  // in the last step
  std::int64_t first_step_ = 0;         // of the drive
  std::int64_t last_step_ = 0;          // before which no failure ends the test
  TestResult result_;
  Slope modulus_, stress_over_opening_;
};

}  // namespace firn::model
