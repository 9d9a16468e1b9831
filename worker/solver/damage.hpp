#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "worker/solver/engine.hpp"

namespace firn::model {
struct Solid;
class DamageLedger;
}  // namespace firn::model

namespace firn::solver {

/// Damage at one moment. A node's damage is its broken bonds over the bonds that it started with.
struct Damage {
  std::int64_t broken_bonds = 0;
  double mean = 0;  // over the nodes that started with bonds
  double largest = 0;
  std::vector<float> map;
};

/// The largest connected band of damage.
struct Crack {
  std::array<double, 3> origin{};  // m from the lower left corner: where its first bond broke
  bool through_notch = false;
  bool at_grip = false;  // it began in a bond to a grip, or a third of it lies in the grips
};

/// Counts broken bonds by node, now and at the last marked peak.
class DamageLedger {
 public:
  explicit DamageLedger(const Body& body);
  /// For an observer: a look at the ledger of a test under way.
  DamageLedger(const model::DamageLedger& live, int grip_rows);
  DamageLedger(const DamageLedger& other);

  void record(const std::vector<BrokenBond>& broken);
  /// Costs only as much as has changed since the last mark.
  void mark_peak();

  std::int64_t broken_bonds() const;
  Damage now() const;
  Damage at_peak() const;
  /// Empty if no node is damaged enough to be part of a crack.
  std::optional<Crack> fatal_crack(const Notch& notch) const;

 private:
  std::shared_ptr<const model::Solid> body_;
  std::shared_ptr<const model::DamageLedger> state_;
  int grip_rows_;
};

}  // namespace firn::solver
