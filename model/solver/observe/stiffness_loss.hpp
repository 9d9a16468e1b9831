#pragma once

#include <cstdint>
#include <optional>

#include "model/solver/body/body.hpp"
#include "model/solver/body/rig.hpp"

namespace firn::model {

/// Applies Rig::gives_way to a test's curve.
class GivingWay {
 public:
  GivingWay(const Body& body, const Rig& rig);

  /// Ask at each point once damage has begun. The slopes are those before it, if there are any.
  bool is_complete(const Curve& curve, std::optional<double> modulus,
                   std::optional<double> stress_over_opening, std::int64_t cracked_nodes);
  /// Whether the load was still rising when it became so, so that the rule and not the body set the peak.
  bool was_gradual() const { return gradual_; }

 private:
  Rig::GivesWay rule_;
  double long_crack_;  // in nodes
  double best_secant_ = 0;
  std::optional<double> peak_half_way_;
  bool gradual_ = false;
};

}  // namespace firn::model
