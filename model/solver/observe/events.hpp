#pragma once

#include <optional>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// A run keeps this many of its events, the largest ones.
inline constexpr std::size_t most_events = 1000;

/// A burst of bonds that broke close to each other, in place and in time.
struct Event {
  std::int64_t first_step = 0, last_step = 0;
  double strain = 0, stress = 0;  // at its first break
  std::optional<double> time;     // s, likewise; only in dynamic loading
  std::array<double, 3> place{};  // m from the lower left corner: the middle of its bonds
  std::int64_t bonds = 0;
  double energy = 0;  // that they took; see Solid::joules

  template <class Archive>
  void serialize(Archive& archive) {
    archive(first_step, last_step, strain, stress, time, place, bonds, energy);
  }
};

/// Gathers broken bonds into events. Keeps a reference to the body.
class EventLog {
 public:
  /// `wave_speed` is in cells a step.
  EventLog(const Solid& body, double wave_speed);

  /// `now` has the step, the strain, the stress and the time.
  void record(const Event& now, const std::vector<BrokenBond>& broken);

  std::int64_t count() const;
  /// Up to most_events, in the order in which they began.
  std::vector<Event> largest() const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(bursts_, patches_);
  }

 private:
  static constexpr std::int32_t none = -1;

  /// Its place is the sum over its bonds' ends, in cells. One that has met an earlier one lives on in that.
  struct Burst {
    Event event;
    std::int32_t joined = none;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(event, joined);
    }
  };

  /// The last break in a cube that is a horizon wide.
  struct Patch {
    std::int32_t burst = none;
    std::int64_t step = 0;
    double strain = 0;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(burst, step, strain);
    }
  };

  bool is_active(const Patch& patch, const Event& now) const;
  /// The earliest that is active in this patch or beside it, which the others there join; or else a new one.
  std::int32_t burst_at(const std::array<int, 3>& patch, const Event& now);
  std::int32_t root_of(std::int32_t burst) const;
  std::int32_t join(std::int32_t one, std::int32_t other);

  const Solid& body_;
  Lattice grid_;  // of the patches
  double quiet_steps_;
  std::vector<Burst> bursts_;
  std::vector<Patch> patches_;
};

}  // namespace firn::model
