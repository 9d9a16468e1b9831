#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Judges whether a body whose load has fallen could still carry more than its peak, as a tough matrix can
/// once a brittle strip in it has snapped. Keeps references to its arguments.
class ResidualStrength {
 public:
  /// One point of the curve, in the units of Rig.
  struct State {
    std::int64_t step = 0;
    double drive = 0, load = 0, peak_load = 0;
    bool fallen = false;  // see FailureJudge

    template <class Archive>
    void serialize(Archive& archive) {
      archive(step, drive, load, peak_load, fallen);
    }
  };

  ResidualStrength(const Solid& body, const Rig& rig, double settling_steps);

  void note(const std::vector<BrokenBond>& broken);
  /// Call for every point. True once it cannot: too few bonds cross its crack, or it is too soft to get
  /// there.
  bool is_spent(const State& state, const Engine& engine);
  /// Only the former, for a step between two points. It looks every so many steps.
  bool is_cut_through(const State& state, const Engine& engine) {
    return state.fallen && state.step >= next_search_ && find_cut(state, engine);
  }
  /// For the steps between two points of a rig that presses, while the load has fallen. Its pieces may never
  /// come to rest, so this does not wait for that.
  bool is_spent_in_motion(const State& state, const Engine& engine);
  /// As is_spent, for the last point of a test, without waiting for a better moment.
  bool is_spent_at_end(const State& state, const Engine& engine);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(intact_, unsearched_damage_, next_search_, window_, swing_, first_secant_);
  }

 private:
  bool find_cut(const State& state, const Engine& engine);
  bool is_too_soft(const State& state) const;

  const Solid& body_;
  const Rig& rig_;
  double settling_steps_;
  double far_drive_ = 0;
  double bond_strength_ = 0;
  std::vector<std::uint32_t> intact_;  // as Solid::bond_bits
  bool unsearched_damage_ = false;
  std::int64_t next_search_ = 0;

  /// Steps since the load fell, over which load / drive is averaged, so that vibration cancels.
  struct Window {
    double peak_load;
    std::int64_t end;
    double sum, count;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(peak_load, end, sum, count);
    }
  };
  std::optional<Window> window_;
  /// The loads of the steps in a row for which is_spent_in_motion was asked.
  struct Swing {
    std::int64_t last_step = 0;
    double sum = 0, count = 0;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(last_step, sum, count);
    }
  };
  Swing swing_;
  std::optional<double> first_secant_;  // that average, in the first window since the peak
};

}  // namespace firn::model
