#pragma once

#include "model/solver/observe/curve.hpp"
#include "model/solver/observe/damage.hpp"
#include "model/solver/observe/residual_strength.hpp"

namespace firn::model {

/// The one definition of failure, and so of strength: the peak before it. A rig only supplies the facts.
/// Keeps references to its arguments.
class FailureJudge {
 public:
  using State = ResidualStrength::State;

  /// What is known of a test so far. The slopes are those before any damage.
  struct Evidence {
    const Engine& engine;
    const Curve& curve;
    const DamageLedger& damage;
    std::optional<double> modulus, stress_over_opening;
  };

  /// With `settling_steps`, a body whose load has fallen must also have no ResidualStrength.
  FailureJudge(const Solid& body, const Rig& rig, std::optional<double> settling_steps);

  void note(const StepReport& report);
  /// Whether the load has halved. Pressed pieces go on carrying load as they slide, so there the secant
  /// counts.
  bool has_fallen(double stress, double drive, const Evidence& test) const;
  /// Ask at each point of the curve, until it has.
  bool has_failed(const State& point, const Evidence& test);
  /// For a step between two points: whether pressed pieces have come apart, which may never come to rest.
  bool has_come_apart(const State& step, const Evidence& test);
  bool is_cut_through(const State& step, const Engine& engine) {
    return residual_ && residual_->is_cut_through(step, engine);
  }
  bool has_failed_at_end(const State& point, const Engine& engine) {
    return residual_ && residual_->is_spent_at_end(point, engine);
  }

  /// Whether the load was still rising when a wedged body failed, so that the rule and not the body set the
  /// peak.
  bool was_gradual() const { return gradual_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(best_secant_, peak_half_way_, gradual_);
    if (residual_) archive(*residual_);
  }

 private:
  bool may_fail(double drive, const DamageLedger& damage) const;
  bool has_lost_stiffness(const Evidence& test);
  /// A pressed body with a third of its nodes in cracks has no residual strength that would mean anything.
  bool is_rubble(const DamageLedger& damage) const {
    return rig_.presses && 3 * damage.cracked_nodes() > solid_nodes_;
  }

  const Solid& body_;
  const Rig& rig_;
  std::int64_t solid_nodes_;
  bool preloaded_;
  std::optional<ResidualStrength> residual_;
  double best_secant_ = 0;
  std::optional<double> peak_half_way_;
  bool gradual_ = false;
};

}  // namespace firn::model
