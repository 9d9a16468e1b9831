#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/solver/engine.hpp"

namespace firn::model {

/// Damage at one moment. A node's damage is its broken bonds over the bonds that it started with.
struct Damage {
  std::int64_t broken_bonds = 0;
  double mean = 0;  // over the nodes that started with bonds
  double largest = 0;
  std::vector<float> map;
};

/// A node with this much damage is part of a crack. Those beside a clean one lose about 0.4 of their bonds,
/// and the next ones about 0.28.
inline constexpr double crack_damage = 0.2;

/// The largest connected band of damage.
struct Crack {
  std::array<double, 3> origin{};  // m from the lower left corner: where its first bond broke
  bool through_notch = false;
  bool at_fixture = false;  // it began in a bond near a fixture, or a third of it lies there
};

/// Counts broken bonds by node, now and at the last marked peak. Keeps a reference to the body.
class DamageLedger {
 public:
  explicit DamageLedger(const Body& body);

  void record(const std::vector<BrokenBond>& broken);
  /// Costs only as much as has changed since the last mark.
  void mark_peak();

  const Body& body() const { return body_; }
  std::int64_t broken_bonds() const { return total_; }
  Damage now() const { return summarise(broken_, total_); }
  Damage at_peak() const { return summarise(broken_at_peak_, total_at_peak_); }
  /// Empty if no node is damaged enough to be part of a crack.
  std::optional<Crack> fatal_crack(const std::vector<Cut>& notches, const Rig& rig) const;

 private:
  Damage summarise(const std::vector<std::uint16_t>& broken, std::int64_t total) const;
  /// Its nodes, and whether a notch is part of it.
  std::pair<std::vector<std::uint32_t>, bool> largest_band(const std::vector<Cut>& notches) const;

  const Body& body_;
  std::vector<std::uint16_t> broken_, broken_at_peak_;
  std::vector<std::uint32_t> changed_since_peak_;
  std::vector<BrokenBond> first_breaks_;  // in order: each damaged node, and the far end of its first break
  std::int64_t total_ = 0;
  std::int64_t total_at_peak_ = 0;
};

}  // namespace firn::model
