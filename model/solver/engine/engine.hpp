#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "model/solver/body/body.hpp"
#include "model/solver/linear/conjugate_gradients.hpp"
#include "model/solver/body/rig.hpp"

namespace firn::model {

enum class Precision { single_precision, double_precision };

struct BrokenBond {
  std::uint32_t from, to;  // nodes
};

/// A node whose bonds have together lost so many `damage_levels` in a step.
struct SoftenedNode {
  std::uint32_t node;
  std::int32_t levels;
};

/// One leapfrog step, which is velocity Verlet with the velocities kept at half steps:
///   v ← retention · v + mobility · force,   u ← scale · u + drift · v.
/// The scaling counts u from the engine's origin.
struct Motion {
  double drive = 0;  // after the step, in cells
  double retention = 1;
  double scale = 1;
  double drift = 1;
  /// Before a test: the share of the rig's constant forces that acts. Its sudden ones do not.
  std::optional<double> preload;
};

/// The state from which a step started.
struct StepReport {
  std::vector<double> reactions;  // the force of the body on each hold, along that hold's axis
  std::vector<BrokenBond> broken;
  std::vector<SoftenedNode> softened;
  std::int64_t bonds_past_onset = 0;  // for the first time
  double highest_load = 0;            // of any intact bond, 1 at breaking; meaningful above the watched level

  bool has_damage() const { return !broken.empty() || !softened.empty(); }
};

/// How to find a brittle body's first equilibrium.
enum class Solver {
  plain,
  thorough,   // for a body whose soft parts take nearly all the strain
  multigrid,  // for a large one without such parts
};

/// Finds the states of rest of a softening body, one after the other. No bond loses strength before the
/// engine's next step.
class Statics {
 public:
  virtual ~Statics() = default;

  /// Puts the engine in the state of rest at this drive that follows from the last one kept, to within an
  /// energy of `tolerance(load)`. Asks `proceed(load)`, which may throw, after each evaluation of the forces.
  virtual SolveReport solve(double drive, const std::function<double(double)>& tolerance,
                            const std::function<bool(double)>& proceed) = 0;
  /// The next solve starts from this state: on the line from the one before, or else from the origin.
  virtual void keep(bool in_line) = 0;
};

/// A body in motion, with some of its nodes held. Results are the same, bit for bit, for any number of
/// threads. Keeps references to the body and the rig. Not thread-safe. Vectors hold `dimensions` values a
/// node, in cells.
class Engine {
 public:
  virtual ~Engine() = default;

  /// Breaks the bonds that are past their critical stretch, and moves the nodes. The report is valid until
  /// the next call.
  virtual const StepReport& step(const Motion& motion) = 0;

  /// Has steps report loads above this share of breaking. Lower levels cost time; the default is 1.
  virtual void watch_loads_above(double level) = 0;

  /// Stops the nodes, and takes their state as the origin, instead of the unloaded one.
  virtual void set_origin() = 0;

  /// Replaces the state with rest in equilibrium, at a drive small enough to be linear, and without the rig's
  /// constant forces. No bond changes.
  /// Asks `proceed`, which may throw, before each evaluation of the forces.
  virtual SolveReport solve_equilibrium(double drive, const std::function<bool()>& proceed,
                                        Solver solver) = 0;

  /// Of mobility × stiffness, from just below, for a body that is unloaded and stays so. Zero if unknown.
  virtual double largest_eigenvalue() = 0;
  /// The same for the body as it stands, among the modes that have much of its present acceleration. It moves
  /// the nodes by a rounding error.
  virtual double eigenvalue_of_vibration() = 0;
  virtual void scale_mobility(double factor) = 0;

  /// It keeps a reference to the engine, whose nodes must have their lightest_inertia.
  virtual std::unique_ptr<Statics> statics() = 0;

  virtual double displacement(std::size_t node, int axis) const = 0;
  /// Gives the mean displacement of those nodes that have bonds, quickly. Null if none has.
  virtual std::function<double()> probe(const NodeSet& nodes, int axis) const = 0;
  virtual std::vector<double> displacements() const = 0;
  virtual std::vector<double> velocities() const = 0;
  virtual void set_displacements(const std::vector<double>& values) = 0;
  /// The forces on the holds as the body stands. Changes no bond and no node.
  virtual std::vector<double> reactions() = 0;
  /// In force × cells.
  virtual double kinetic_energy() const = 0;
  /// The sum of the inverse mobilities.
  virtual double mass() const = 0;
  virtual bool finite() const = 0;
};

/// Uses at most `threads` threads; a small body gets fewer.
std::unique_ptr<Engine> make_engine(const Body& body, const Rig& rig, const std::vector<float>& mobility,
                                    Precision precision, int threads);

}  // namespace firn::model
