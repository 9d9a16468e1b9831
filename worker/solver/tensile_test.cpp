// curve.hpp, damage.hpp and tensile_test.hpp
#include "worker/solver/tensile_test.hpp"

#include "worker/solver/conversions.hpp"

namespace firn::solver {
namespace {

// What a Curve or a DamageLedger stands for: its own state, or that of a test under way.
template <class Model>
using Shared = std::shared_ptr<const Model>;

template <class Model>
Shared<Model> borrowed(const Model& state) {
  return {Shared<Model>(), &state};
}

// Copies share their state until one of them changes.
template <class Model>
Model& own(Shared<Model>& state) {
  if (state.use_count() != 1) state = std::make_shared<Model>(*state);
  return const_cast<Model&>(*state);
}

// A borrowed state goes on changing, so a copy must keep what it saw.
template <class Model>
Shared<Model> kept(const Shared<Model>& state) {
  return state.use_count() > 0 ? state : std::make_shared<Model>(*state);
}

// The factors do not say whether they vary smoothly, so only a contrast beyond the usual fields' counts.
model::Safeguards safeguards_of(const model::Sample& sample) {
  constexpr double usual_contrast = 3;
  model::Unevenness material{model::contrast_among(sample.youngs_modulus.factors),
                             model::contrast_among(sample.critical_stretch.factors)};
  if (material.modulus_contrast * material.stretch_contrast <= usual_contrast) material = {};
  for (std::size_t node = 0; node < sample.lattice.nodes(); ++node) material.pores |= sample.is_pore(node);
  const int dimensions = sample.lattice.dimensions;
  const model::Stencil stencil =
      model::make_stencil(dimensions, sample.horizon / sample.lattice.spacing, sample.partial_volumes);
  material.sparse =
      model::is_sparse(dimensions, 2.0 * static_cast<double>(stencil.bonds.size()), sample.bond_deletion);
  return safeguards_for(material);
}

}  // namespace

Curve::Curve() : state_(std::make_shared<model::Curve>()) {}

Curve::Curve(const model::Curve& live)
    : state_(borrowed(live)), peak_(from_model(live.peak())), last_(from_model(live.last())) {}

Curve::Curve(const Curve& other) : state_(kept(other.state_)), peak_(other.peak_), last_(other.last_) {}

Curve& Curve::operator=(Curve other) {
  state_ = std::move(other.state_);
  peak_ = other.peak_;
  last_ = other.last_;
  return *this;
}

bool Curve::add(const CurvePoint& point) {
  last_ = point;
  const bool highest = own(state_).add({point.step, point.strain, point.stress});
  if (highest) peak_ = point;
  return highest;
}

double Curve::area() const { return state_->area(); }

std::vector<CurvePoint> Curve::thinned(std::size_t most) const { return from_model(state_->thinned(most)); }

DamageLedger::DamageLedger(const Body& body)
    : body_(std::make_shared<model::Solid>(to_model(body))),
      state_(std::make_shared<model::DamageLedger>(*body_)),
      grip_rows_(body.grip_rows) {}

DamageLedger::DamageLedger(const model::DamageLedger& live, int grip_rows)
    : state_(borrowed(live)), grip_rows_(grip_rows) {}

DamageLedger::DamageLedger(const DamageLedger& other)
    : body_(other.body_), state_(kept(other.state_)), grip_rows_(other.grip_rows_) {}

void DamageLedger::record(const std::vector<BrokenBond>& broken) {
  std::vector<model::BrokenBond> bonds;
  bonds.reserve(broken.size());
  for (const BrokenBond& bond : broken) bonds.push_back({bond.from, bond.to});
  own(state_).record({.broken = std::move(bonds)});
}

void DamageLedger::mark_peak() { own(state_).mark_peak(); }
std::int64_t DamageLedger::broken_bonds() const { return state_->broken_bonds(); }
Damage DamageLedger::now() const { return from_model(state_->now()); }
Damage DamageLedger::at_peak() const { return from_model(state_->at_peak()); }

std::optional<Crack> DamageLedger::fatal_crack(const Notch& notch) const {
  const model::Lattice& lattice = state_->body().lattice;
  return from_model(
      state_->fatal_crack(to_model(notch, lattice), model::Grips(lattice, grip_rows_).rig(false)));
}

TestResult run_tensile_test(const Sample& given, const Loading& loading, const TestOptions& options) {
  const model::Sample sample = to_model(given);
  model::TestOptions run_options{to_model(options.precision), options.threads};
  if (options.observer) {
    run_options.observer = [&, rows = grip_rows(given.horizon / given.lattice.spacing)](
                               const model::Progress& now) {
      options.observer({now.steps, Curve(now.curve), DamageLedger(now.damage, rows), *view_of(now.engine)});
    };
  }
  const bool dynamic = loading.mode == Loading::Mode::dynamic;
  model::TestResult result =
      run_test(sample, grips_of(sample).rig(given.clamped_grips),
               {dynamic ? model::Loading::Mode::dynamic : model::Loading::Mode::quasi_static,
                loading.velocity, loading.ramp_time, loading.stop_displacement, loading.max_strain,
                loading.max_steps, safeguards_of(sample)},
               run_options);
  // Its programs know a sample without a load path as one that never breaks.
  if (result.stop == model::TestResult::Stop::no_load_path)
    result.stop = model::TestResult::Stop::strain_limit;
  return {.stop = static_cast<TestResult::Stop>(result.stop),
          .broken = result.broken,
          .peak = from_model(result.peak),
          .modulus = result.modulus.value_or(0),
          .first_damage_stress = result.first_damage_stress,
          .work_to_failure = result.work_to_failure,
          .bonds = result.bonds,
          .steps = result.steps,
          .time_step = result.time_step,
          .peak_damage = from_model(std::move(result.peak_damage)),
          .final_damage = from_model(std::move(result.final_damage)),
          .crack = from_model(result.crack),
          .curve = from_model(result.curve)};
}

}  // namespace firn::solver
