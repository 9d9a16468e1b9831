#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "worker/solver/body.hpp"

namespace firn::solver {

enum class Precision { single, twofold };

struct BrokenBond {
  std::uint32_t from, to;  // nodes
};

/// One leapfrog step, which is velocity Verlet with the velocities kept at half steps:
///   v ← retention · v + mobility · force,   u ← scale · u + drift · v.
struct Motion {
  double top = 0;  // the top grip's displacement after the step, in cells
  double retention = 1;
  double scale = 1;
  double drift = 1;
};

/// The state from which a step started.
struct StepReport {
  double stress = 0;  // Pa: the mean of the two grips' reactions
  std::vector<BrokenBond> broken;
  double highest_load = 0;  // of any intact bond, 1 at breaking; meaningful above the watched level
};

/// A body in motion. Results are the same, bit for bit, for any number of threads.
/// Keeps a reference to the body. Not thread-safe. Vectors hold `dimensions` values a node, in cells.
class Engine {
 public:
  virtual ~Engine() = default;

  /// The report is valid until the next call.
  virtual const StepReport& step(const Motion& motion) = 0;

  /// Has steps report loads above this share of breaking. Lower levels cost time; the default is 1.
  virtual void watch_loads_above(double level) = 0;

  /// Replaces the state with rest in linear equilibrium at a top displacement small enough to be linear.
  /// Calls `each_iteration`, which may throw. Returns the number of iterations.
  virtual int solve_equilibrium(double top, const std::function<void()>& each_iteration) = 0;

  virtual std::vector<double> displacements() const = 0;
  virtual std::vector<double> velocities() const = 0;
  virtual void set_displacements(const std::vector<double>& values) = 0;
  virtual bool finite() const = 0;
};

/// Uses at most `threads` threads; a small body gets fewer.
std::unique_ptr<Engine> make_engine(const Body& body, const std::vector<float>& mobility, Precision precision,
                                    int threads);

}  // namespace firn::solver
