#include "model/solver/observe/events.hpp"

#include <algorithm>
#include <cmath>

namespace firn::model {
namespace {

// A burst is over once a wave has run this far since its last break.
constexpr double quiet_horizons = 8;
// Or, where the load jumps ahead instead of waiting, once the drive has changed by this share.
constexpr double telling_jump = 0.003;

Lattice grid_of_patches(const Solid& body) {
  const auto count = [&](int axis) { return (body.lattice.count(axis) - 1) / body.stencil.reach + 1; };
  return {body.lattice.dimensions, count(0), count(1), count(2)};
}

}  // namespace

EventLog::EventLog(const Solid& body, double wave_speed)
    : body_(body),
      grid_(grid_of_patches(body)),
      quiet_steps_(quiet_horizons * body.stencil.reach / wave_speed),
      patches_(grid_.nodes()) {}

bool EventLog::is_active(const Patch& patch, const Event& now) const {
  return patch.burst != none && static_cast<double>(now.first_step - patch.step) <= quiet_steps_ &&
         (now.time || std::abs(now.strain - patch.strain) <= telling_jump * patch.strain);
}

std::int32_t EventLog::root_of(std::int32_t burst) const {
  while (bursts_[burst].joined != none) burst = bursts_[burst].joined;
  return burst;
}

std::int32_t EventLog::join(std::int32_t one, std::int32_t other) {
  const auto [earlier, later] = std::minmax(one, other);
  Event &kept = bursts_[earlier].event, &lost = bursts_[later].event;
  for (int a = 0; a < 3; ++a) kept.place.at(a) += lost.place.at(a);
  kept.bonds += lost.bonds;
  kept.energy += lost.energy;
  bursts_[later].joined = earlier;
  return earlier;
}

std::int32_t EventLog::burst_at(const std::array<int, 3>& patch, const Event& now) {
  std::int32_t found = none;
  for (int z = std::max(0, patch[2] - 1); z < std::min(grid_.layers, patch[2] + 2); ++z) {
    for (int y = std::max(0, patch[1] - 1); y < std::min(grid_.rows, patch[1] + 2); ++y) {
      for (int x = std::max(0, patch[0] - 1); x < std::min(grid_.columns, patch[0] + 2); ++x) {
        Patch& near = patches_[grid_.index(x, y, z)];
        if (!is_active(near, now)) continue;
        near.burst = root_of(near.burst);
        found = found == none || found == near.burst ? near.burst : join(found, near.burst);
      }
    }
  }
  if (found != none) return found;
  bursts_.push_back({now});
  return static_cast<std::int32_t>(bursts_.size() - 1);
}

void EventLog::record(const Event& now, const std::vector<BrokenBond>& broken) {
  for (const auto [from, to] : broken) {
    const std::array<int, 3> near = body_.lattice.position(from), far = body_.lattice.position(to);
    std::array<int, 3> at{}, offset{};
    for (int a = 0; a < 3; ++a) {
      at.at(a) = (near.at(a) + far.at(a)) / (2 * body_.stencil.reach);
      offset.at(a) = far.at(a) - near.at(a);
    }
    Patch& patch = patches_[grid_.index(at[0], at[1], at[2])];
    const bool has_looked_around = patch.burst != none && patch.step == now.first_step;
    patch = {has_looked_around ? root_of(patch.burst) : burst_at(at, now), now.first_step, now.strain};

    Event& event = bursts_[patch.burst].event;
    event.last_step = now.first_step;
    for (int a = 0; a < 3; ++a) event.place.at(a) += near.at(a) + far.at(a);
    ++event.bonds;
    event.energy += body_.breaking_energy(body_.stencil.index_of(offset), from, to);
  }
}

std::int64_t EventLog::count() const { return std::ranges::count(bursts_, none, &Burst::joined); }

std::vector<Event> EventLog::largest() const {
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < bursts_.size(); ++i) {
    if (bursts_[i].joined == none) kept.push_back(i);
  }
  if (kept.size() > most_events) {
    std::ranges::stable_sort(kept, std::greater(), [&](std::size_t i) { return bursts_[i].event.bonds; });
    kept.resize(most_events);
    std::ranges::sort(kept);
  }
  std::vector<Event> events;
  for (const std::size_t i : kept) {
    Event& event = events.emplace_back(bursts_[i].event);
    for (double& place : event.place)
      place = (place / static_cast<double>(2 * event.bonds) + 0.5) * body_.lattice.spacing;
    event.energy = body_.joules(event.energy);
  }
  return events;
}

}  // namespace firn::model
