#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "worker/solver/sample.hpp"

namespace firn::solver {

// The oracle: docs/model.md and docs/loading.md written down directly, in SI units and double precision, with
// a list of bonds and textbook velocity Verlet. It shares only the cells' weights with the real solver.
// Notches must be centred, level, and a whole number of half cells long.
class PlainSolver {
 public:
  using Vector = std::array<double, 3>;

  // As docs/softening.md has it.
  struct Law {
    std::string softening = "brittle";
    bool closes = false;
    Property onset_stretch;
    double crushing = 0;                   // the crushing stretch over the critical one, or over the onset
    std::optional<double> poissons_ratio;  // as docs/elasticity.md has it
    bool plane_strain = false;
    bool linear_bonds = false;  // as docs/model.md has it
  };

  explicit PlainSolver(const Sample& sample) : PlainSolver(sample, Law()) {}
  PlainSolver(const Sample& sample, Law law);

  // Advances by one time step, to a moment when the top grip is at `top` metres.
  void step(double top);
  // Breaks the bonds that are past their critical stretch, too.
  void compute_forces();
  double stress() const;
  double elastic_energy() const;  // J, per metre of thickness in 2D
  std::size_t bonds() const { return bonds_.size(); }
  std::size_t broken_bonds() const;
  std::vector<float> damage() const;

  double time_step = 0;
  double cell_volume = 0;
  std::vector<Vector> displacement, velocity, force;

 private:
  struct Bond {
    std::size_t from, to;
    Vector xi;
    double micromodulus, weight, critical_stretch, onset_stretch;
    bool broken = false, crushed = false;
    double largest_stretch = 0;
  };

  void add_bond(std::size_t from, std::size_t to);
  double strength_left(const Bond& bond) const;
  double stiffness_left(const Bond& bond) const;
  double poissons_ratio() const;
  double bulk_ratio() const;
  double stretch_of(const Bond& bond) const;
  std::vector<double> mean_stretches() const;
  Vector deformed(const Bond& bond) const;
  int grip_of(std::size_t node) const;  // -1 at the bottom, 1 at the top, else 0
  void kick();

  Sample sample_;
  Law law_;
  std::vector<Bond> bonds_;
};

}  // namespace firn::solver
