#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Damage at one moment. A node's damage is the mean share of their strength that its bonds have lost. Of
/// the rest, it loses as much as of its cohesion.
struct Damage {
  std::int64_t broken_bonds = 0;
  std::int64_t softened_bonds = 0;  // the broken ones among them
  double mean = 0;                  // over the nodes that started with bonds
  double largest = 0;
  std::vector<float> map;
  std::vector<float> sheared;  // each node's lost cohesion; empty without an envelope

  template <class Archive>
  void serialize(Archive& archive) {
    archive(broken_bonds, softened_bonds, mean, largest, map, sheared);
  }
};

/// The map as it is stored: negative at the nodes that have most of their damage from shear.
std::vector<float> signed_damage(Damage damage);
/// Of such a map. The second is zero at the other nodes.
std::vector<float> whole_damage(std::vector<float> map);
std::vector<float> damage_in_shear(std::vector<float> map);

/// A node with this much damage is part of a crack. Those beside a clean one lose about 0.4 of their bonds,
/// and the next ones about 0.28.
inline constexpr double crack_damage = 0.2;

/// The largest connected band of damage.
struct Crack {
  std::array<double, 3> origin{};  // m from the lower left corner: where its damage began
  bool through_notch = false;
  bool at_fixture = false;  // it began in a bond near a fixture, or a third of it lies there
  NodeSet nodes;
  std::map<int, double> places;  // see crack_places

  template <class Archive>
  void serialize(Archive& archive) {
    archive(origin, through_notch, at_fixture, nodes, places);
  }
};

/// Counts damage by node, now and at the last marked peak. Keeps a reference to the body.
class DamageLedger {
 public:
  explicit DamageLedger(const Solid& body);

  void record(const StepReport& report);
  /// Costs only as much as has changed since the last mark.
  void mark_peak();

  const Solid& body() const { return body_; }
  std::int64_t broken_bonds() const { return now_.broken_bonds; }
  std::int64_t softened_bonds() const { return now_.softened_bonds; }
  std::int64_t cracked_nodes() const { return cracked_nodes_; }
  /// Those that have no cohesion left.
  std::int64_t sliding_nodes() const { return sliding_nodes_; }
  bool has_begun() const { return !first_breaks_.empty() || has_sheared_; }
  Damage now() const { return summarise(now_); }
  Damage at_peak() const { return summarise(at_peak_); }
  /// Empty if no node is damaged enough to be part of a crack.
  std::optional<Crack> fatal_crack(const std::vector<Cut>& notches, const Rig& rig) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(now_, at_peak_, cracked_nodes_, sliding_nodes_, has_sheared_, changed_since_peak_, first_breaks_);
  }

 private:
  struct Counts {
    std::vector<std::uint16_t> broken;  // for each node, if bonds are brittle
    std::vector<std::int32_t> levels;   // or else
    std::vector<std::int16_t> sheared;  // in levels too, with an envelope
    std::int64_t broken_bonds = 0, softened_bonds = 0;

    /// In bonds.
    double lost(std::size_t node) const {
      return levels.empty() ? broken[node] : static_cast<double>(levels[node]) / damage_levels;
    }

    template <class Archive>
    void serialize(Archive& archive) {
      archive(broken, levels, sheared, broken_bonds, softened_bonds);
    }
  };

  /// In bonds, with what the node has lost in shear.
  double all_lost(const Counts& counts, std::size_t node) const;
  bool is_cracked(std::size_t node) const {
    return all_lost(now_, node) >= crack_damage * body_.family_size[node];
  }
  /// Call before the damage of the node `end.from` grows.
  void note_change(BrokenBond end);
  Damage summarise(const Counts& counts) const;
  /// Its nodes, and whether a notch is part of it.
  std::pair<std::vector<std::uint32_t>, bool> largest_band(const std::vector<Cut>& notches) const;

  const Solid& body_;
  Counts now_, at_peak_;
  std::int64_t cracked_nodes_ = 0, sliding_nodes_ = 0;
  bool has_sheared_ = false;
  std::vector<std::uint32_t> changed_since_peak_;
  std::vector<BrokenBond>
      first_breaks_;  // in order: each damaged node, and the far end of its first break, or itself
};

/// Whether the faces of a crack have slid along each other, or through each other, by more than a horizon.
/// They then meet nodes to which they never had a bond, so nothing keeps them apart. `damage` is by node.
bool faces_slid_too_far(const Solid& body, const Engine& engine, const std::vector<float>& damage);

}  // namespace firn::model
