#pragma once

#include <deque>
#include <vector>

#include "model/solver/linear/multigrid.hpp"
#include "model/solver/engine/simd/slab_operator.hpp"

namespace firn::model {

/// Statics by L-BFGS, which goes down the body's energy and so finds stable states, also beyond a snap. It
/// starts from the elastic compliance, and learns from its last few moves how damage has changed that. Keeps
/// references to its arguments.
template <class Real>
class SlabStatics final : public Statics {
 public:
  SlabStatics(std::vector<Slab<Real>>& slabs, const std::vector<BondTerm<Real>>& terms, Holds<Real>& holds,
              const Rig& rig, const std::vector<Real>& origin);

  SolveReport solve(double drive, const std::function<double(double)>& tolerance,
                    const std::function<bool(double)>& proceed) override;
  void keep(bool in_line) override;

 private:
  using Vector = std::vector<Real>;
  struct Move {
    Vector direction, relief;  // the forces fell by `relief`
    double length = 0;
    double work = 0;  // the product of all three
  };

  void predict();
  double energy_of_rounding();
  /// Returns whether to go on.
  bool evaluate(const std::function<bool(double)>& proceed);
  void find_direction();
  /// Moves along the direction, on which the forces now do the work `slope`. Returns whether to go on.
  bool search_line(double slope, const std::function<bool(double)>& proceed);

  SlabOperator<Real> body_;
  Holds<Real>& holds_;
  const Rig& rig_;
  const Vector& origin_;  // empty for zero
  Multigrid<Real> multigrid_;
  double drive_ = 0, load_ = 0, kept_drive_ = 0;
  Vector forces_;
  Vector direction_;     // also lends its memory before a direction is found
  Vector kept_, trend_;  // the latter for each unit of drive
  std::deque<Move> moves_;
  std::vector<double> reactions_;
};

}  // namespace firn::model
