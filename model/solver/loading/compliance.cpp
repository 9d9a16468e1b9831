#include "model/solver/loading/compliance.hpp"

#include "model/solver/engine/engine.hpp"
#include "model/solver/engine/inertia.hpp"

namespace firn::model {

ElasticState elastic_state(const Sample& sample, const Rig& rig) {
  constexpr double drive = 1e-7;
  const Body body = make_body(sample);
  std::vector<float> mobility = lightest_inertia(body).mobility;
  even_out_masses(rig, mobility);
  const auto engine = make_engine(body, rig, mobility, Precision::double_precision, 1);
  const auto proceed = [] { return true; };
  if (engine->solve_equilibrium(drive, proceed, Solver::multigrid).end != SolveReport::End::converged)
    require_sound(engine->solve_equilibrium(drive, proceed, Solver::thorough));
  const double stress = body.stress(rig.load(engine->reactions()), rig.section);
  return {drive * sample.youngs_modulus.mean / stress, engine->displacements()};
}

}  // namespace firn::model
