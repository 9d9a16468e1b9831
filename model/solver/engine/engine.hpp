#pragma once

#include <memory>
#include <variant>

#include "model/solver/body/rig.hpp"
#include "model/solver/engine/operator.hpp"
#include "model/solver/material/solid.hpp"

namespace firn::model {

enum class Precision { single_precision, double_precision };

struct BrokenBond {
  std::uint32_t from, to;  // nodes

  template <class Archive>
  void serialize(Archive& archive) {
    archive(from, to);
  }
};

/// A node whose bonds have together lost so many `damage_levels` in a step.
struct SoftenedNode {
  std::uint32_t node;
  std::int32_t levels;
};

/// A node that has now lost so many `damage_levels` of its cohesion.
struct ShearedNode {
  std::uint32_t node;
  std::int32_t level;
};

/// One leapfrog step, which is velocity Verlet with the velocities kept at half steps:
///   v ← retention · v + mobility · force,   u ← scale · u + drift · v.
/// The scaling counts u from the state's origin. Without drift, a frictional body takes no damage.
struct Motion {
  double drive = 0;  // after the step, in cells
  double retention = 1;
  double scale = 1;
  double drift = 1;
  /// Before a test: the share of the rig's constant forces that acts. Its sudden ones do not.
  std::optional<double> preload;
  /// The step reports the loads of bonds above this share of breaking. Lower levels cost time.
  double watched_level = 1;

  bool operator==(const Motion&) const = default;
};

/// The state from which a step started.
struct StepReport {
  std::vector<double> reactions;  // the force of the body on each hold, along that hold's axis
  std::vector<BrokenBond> broken;
  std::vector<SoftenedNode> softened;
  std::int64_t bonds_past_onset = 0;  // for the first time
  double highest_load = 0;            // of any intact bond, 1 at breaking; meaningful above the watched level
  // A frictional body's highest load is also that of its nodes, which is 1 on their envelope.
  std::vector<ShearedNode> sheared;
  bool flows = false;  // at some node, or slips in some crack

  bool has_damage() const { return !broken.empty() || !softened.empty() || !sheared.empty(); }
};

/// The largest stretch of a bond that has been crushed, which is far past that of any other.
inline constexpr double crushed_history = 1e3 * unbreakable_stretch;

/// A bond that is no longer intact, but still has a force.
struct SoftBond {
  std::uint32_t node, bond;
  double largest_stretch;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(node, bond, largest_stretch);
  }
};

/// The bonds of a node of a frictional body, by their numbers in the stencil.
struct NodeHistory {
  std::uint32_t node;
  std::vector<double> plastic_stretches;
  /// Of their stiffness, and what drove their damage. Both are empty until one comes near its onset.
  std::vector<double> kept_shares, largest_stretches;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(node, plastic_stretches, kept_shares, largest_stretches);
  }
};

/// All of a body that changes as it is loaded. Vectors hold `dimensions` values a node, in cells.
struct BodyState {
  std::vector<double> displacements, velocities;
  std::vector<double> origin;         // see Motion; empty for the unloaded body
  std::vector<std::uint32_t> intact;  // as Body::bond_bits
  std::vector<SoftBond> soft;
  std::optional<double> preload;  // of the last Motion
  // A frictional body goes on from these, of which `intact` and `soft` are only a summary.
  std::vector<NodeHistory> histories;
  std::vector<double> lost_cohesion, normals_and_wear;  // see FrictionLayout

  template <class Archive>
  void serialize(Archive& archive) {
    archive(displacements, velocities, origin, intact, soft, preload, histories, lost_cohesion,
            normals_and_wear);
  }
};

/// Gives up to so many of the motions that will probably follow the one in hand.
using Foresight = std::function<std::vector<Motion>(std::size_t most)>;

/// A body in motion, with some of its nodes held: all that a back end implements. Results are the same, bit
/// for bit, for any number of threads. Keeps references to the body and the rig. Not thread-safe.
class Engine {
 public:
  virtual ~Engine() = default;

  /// Breaks the bonds that are past their critical stretch, and moves the nodes. The report is valid until
  /// the next call.
  virtual const StepReport& step(const Motion& motion) = 0;
  virtual void scale_mobility(double factor) = 0;
  /// For an engine that gains by taking steps ahead of their turn. It changes no result.
  virtual void foresee_with(Foresight) {}  // NOLINT(performance-unnecessary-value-param)

  virtual BodyState state() const = 0;
  /// An empty vector leaves that part as it is. All that follows `intact` goes with it.
  virtual void set_state(const BodyState& state) = 0;
  virtual std::vector<double> displacements() const = 0;
  /// Gives the mean displacement of those nodes that have bonds, quickly. Null if none has.
  virtual std::function<double()> probe(const NodeSet& nodes, int axis) const = 0;
  /// In force × cells.
  virtual double kinetic_energy() const = 0;

  /// For the solvers of linear/.
  virtual std::variant<Stiffness<float>*, Stiffness<double>*> stiffness() = 0;
};

/// Stretches come from squares, and one that overflows would pass for a broken bond.
inline bool is_finite(const Engine& engine) {
  return std::ranges::all_of(engine.displacements(), [](double u) { return std::abs(u) < 1e19; });
}

/// The engine for processors. It uses at most `threads` threads; a small body gets fewer.
std::unique_ptr<Engine> make_engine(const Solid& body, const Rig& rig, const std::vector<float>& mobility,
                                    Precision precision, int threads);

}  // namespace firn::model
