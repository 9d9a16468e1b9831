#include "worker/solver/engine.hpp"

#include <stdexcept>

#include "worker/solver/conversions.hpp"

namespace firn::solver {
namespace {

class EngineView : public Engine {
 public:
  explicit EngineView(const model::Engine& engine) : viewed_(engine) {}

  std::vector<double> displacements() const override { return viewed_.displacements(); }
  std::vector<double> velocities() const override { return viewed_.state().velocities; }
  bool finite() const override { return is_finite(viewed_); }

  // A view is only ever handed out as const.
  const StepReport& step(const Motion&) override { refuse(); }
  void watch_loads_above(double) override { refuse(); }
  int solve_equilibrium(double, const std::function<void()>&) override { refuse(); }
  void set_displacements(const std::vector<double>&) override { refuse(); }

 private:
  [[noreturn]] static void refuse() { throw std::logic_error("an observer cannot change the engine"); }

  const model::Engine& viewed_;
};

// A base of its own, so that it exists before the view of it.
struct GrippedBody {
  GrippedBody(const Body& given, const std::vector<float>& mobility, Precision precision, int threads)
      : body(to_model(given)),
        rig(model::Grips(body.lattice, given.grip_rows).rig(given.clamped_grips)),
        engine(model::make_engine(body, rig, mobility, to_model(precision), threads)) {}

  model::Solid body;
  model::Rig rig;
  std::unique_ptr<model::Engine> engine;
};

class GrippedEngine final : private GrippedBody, public EngineView {
 public:
  GrippedEngine(const Body& given, const std::vector<float>& mobility, Precision precision, int threads)
      : GrippedBody(given, mobility, precision, threads), EngineView(*engine) {}

  const StepReport& step(const Motion& motion) override {
    const model::StepReport& report = engine->step(
        {motion.top, motion.retention, motion.scale, motion.drift, std::nullopt, watched_level_});
    report_.stress = body.stress(rig.load(report.reactions), rig.section);
    report_.highest_load = report.highest_load;
    report_.broken.clear();
    for (const model::BrokenBond& bond : report.broken) report_.broken.push_back({bond.from, bond.to});
    return report_;
  }

  int solve_equilibrium(double top, const std::function<void()>& each_iteration) override {
    const model::SolveReport report = solve_elastically(*engine, body, rig, {top}, [&] {
      each_iteration();
      return true;
    });
    engine->set_state({.velocities = std::vector<double>(body.lattice.nodes() * body.lattice.dimensions)});
    require_sound(report);
    return report.iterations;
  }

  void watch_loads_above(double level) override { watched_level_ = level; }
  void set_displacements(const std::vector<double>& values) override { engine->set_state({values}); }

 private:
  StepReport report_;
  double watched_level_ = 1;
};

}  // namespace

std::unique_ptr<const Engine> view_of(const model::Engine& engine) {
  return std::make_unique<EngineView>(engine);
}

std::unique_ptr<Engine> make_engine(const Body& body, const std::vector<float>& mobility, Precision precision,
                                    int threads) {
  return std::make_unique<GrippedEngine>(body, mobility, precision, threads);
}

}  // namespace firn::solver
