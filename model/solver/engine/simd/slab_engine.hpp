#pragma once

#include <vector>

#include "model/solver/engine/engine.hpp"
#include "model/solver/engine/simd/holds.hpp"
#include "model/solver/engine/simd/kernel.hpp"

namespace firn::model {

/// The Engine: one slab of rows for each thread.
template <class Real>
class SlabEngine final : public Engine {
 public:
  SlabEngine(const Body& body, const Rig& rig, const std::vector<float>& mobility, int threads);

  const StepReport& step(const Motion& motion) override;
  void watch_loads_above(double level) override;
  void set_origin() override;
  SolveReport solve_equilibrium(double drive, const std::function<bool()>& proceed, Solver solver) override;
  double largest_eigenvalue() override;
  double eigenvalue_of_vibration() override;
  void scale_mobility(double factor) override;
  std::unique_ptr<Statics> statics() override;
  double displacement(std::size_t node, int axis) const override;
  std::function<double()> probe(const NodeSet& nodes, int axis) const override;
  std::vector<double> displacements() const override;
  std::vector<double> velocities() const override;
  void set_displacements(const std::vector<double>& values) override;
  std::vector<double> reactions() override;
  double kinetic_energy() const override;
  double mass() const override;
  bool finite() const override;

 private:
  /// Calls `visit(displacement, velocity, index in a vector of all nodes' components)`.
  template <class Visit>
  void for_each_component(Visit visit) const;
  /// Calls `visit(mobility)` for each lane of each cell.
  template <class Visit>
  void for_each_mobility(Visit visit) const;
  std::size_t packed_size() const { return slabs_.front().packed_index(0, body_.lattice.rows, 0, 0); }
  const Real* place_of(std::size_t node, int axis) const;

  const Body& body_;
  const Rig& rig_;
  std::vector<Slab<Real>> slabs_;
  Holds<Real> holds_;
  std::vector<BondTerm<Real>> terms_;
  double largest_stretch_;
  std::vector<Real> origin_;  // packed; empty for zero
  StepReport report_;
};

}  // namespace firn::model
