#pragma once

#include <vector>

#include "model/solver/engine.hpp"
#include "model/solver/kernel.hpp"

namespace firn::solver {

/// Sets this thread's processor to treat denormal numbers as zero, for the object's lifetime. They appear
/// ahead of every wave front and are a hundred times slower on some processors.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  unsigned saved_ = 0;
};

/// The Engine: one slab of rows for each thread.
template <class Real>
class SlabEngine final : public Engine {
 public:
  SlabEngine(const Body& body, const std::vector<float>& mobility, int threads);

  const StepReport& step(const Motion& motion) override;
  void watch_loads_above(double level) override;
  int solve_equilibrium(double top, const std::function<void()>& each_iteration) override;
  std::vector<double> displacements() const override;
  std::vector<double> velocities() const override;
  void set_displacements(const std::vector<double>& values) override;
  bool finite() const override;

 private:
  /// Calls `visit(displacement, velocity, index in a vector of all nodes' components)`.
  template <class Visit>
  void for_each_component(Visit visit) const;

  const Body& body_;
  std::vector<Slab<Real>> slabs_;
  std::vector<BondTerm<Real>> terms_;
  std::vector<double> row_forces_;
  StepReport report_;
};

}  // namespace firn::solver
