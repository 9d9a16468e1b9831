#include "model/solver/loading/method.hpp"

#include <numeric>
#include <stdexcept>

#include "model/solver/body/strips.hpp"

namespace firn::model {
namespace {

bool is_linear_until_damage(const Solid& body, const Rig& rig, const Loading& loading) {
  // A linear solution that is scaled to a stretch is out of balance by about that share of its load.
  constexpr double largest_stretch = 0.02;
  return !body.is_frictional() && !rig.turns && loading.path.empty() && loading.duration == 0 &&
         body.damaging_stretch() <= largest_stretch;
}

}  // namespace

void choose_shortcuts(Solid& body, const Rig& rig, const Loading& loading, bool on_device) {
  if (on_device) return;
  if (loading.skip_voids && body.strips.empty()) body.strips = strips_without_voids(body);
  // What is pressed may buckle, and so may the struts of an uneven body. Pieces that are struck fly off.
  const bool hardly_turns = !rig.presses && !loading.safeguards.residual_strength &&
                            !rig.has(Hold::Kind::constant) && loading.duration == 0;
  const bool linear =
      loading.linear_bonds && hardly_turns && body.crushing == 0 && loading.mode != Loading::Mode::elastic;
  body.kinematics = linear || body.is_frictional() ? Kinematics::linear : Kinematics::exact;
}

Plan choose_method(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
                   Precision asked, bool on_device) {
  const Safeguards& safeguards = loading.safeguards;
  const bool dynamic = loading.mode == Loading::Mode::dynamic, fast = loading.stepping == Stepping::fast;
  const bool elastic = loading.mode == Loading::Mode::elastic;
  Plan plan{.precision = asked};
  const auto choose = [&](bool chosen, const char* words) {
    if (chosen) plan.words += (plan.words.empty() ? "" : ", ") + std::string(words);
    return chosen;
  };

  // The grids would miss a thin layer or a strut.
  const bool even = !safeguards.residual_strength;
  const bool suits_grids = rig.settling_length >= least_reaches_for_grids * body.stencil.reach && even &&
                           !rig.has(Hold::Kind::constant);

  const auto is_sudden = [](const Hold& hold) { return hold.kind == Hold::Kind::sudden && hold.travel != 0; };
  bool is_static = false;
  if (choose(std::ranges::any_of(rig.holds, is_sudden), "sudden forces")) {
    plan.first = sudden_loading();
  } else if (choose(dynamic, "dynamic")) {
    if (!(loading.velocity > 0 && loading.ramp_time >= 0))
      throw std::invalid_argument(
          "dynamic loading needs a positive velocity and a ramp time of zero or more");
    plan.first = dynamic_loading(loading);
    choose(body.shear.friction && loading.duration == 0, "damped sliding");
    plan.foreseeable = !rig.has(Hold::Kind::constant);
    if (choose(loading.head_start && suits_grids && is_linear_until_damage(body, rig, loading),
               "head start")) {
      plan.first = head_start();
      if (!on_device) plan.solver = Solver::multigrid;
    }
  } else if (choose(elastic, "elastic")) {
    plan.first = elastic_loading();
    plan.solver =
        choose(safeguards.residual_strength, "thorough solve") ? Solver::thorough : Solver::multigrid;
    is_static = true;
  } else if (choose(body.is_frictional(), "damped path")) {
    plan.first = damped_path();
  } else if (choose(body.softens(), "static path")) {
    plan.first = static_path();
    is_static = true;
  } else if (choose(true, "scaling")) {
    plan.first = scaling();
    plan.foreseeable = !rig.has(Hold::Kind::constant);
    // A device takes many plain iterations in the time that the host needs for one on the grids.
    if (choose(fast && suits_grids && !on_device, "coarse grids")) plan.solver = Solver::multigrid;
    // In an uneven body a few bonds may be a whole strut, and in one that rings a few can shake the load.
    plan.short_rests = choose(fast && even && !rig.rings, "short rests");
  }
  plan.foreseeable = plan.foreseeable && loading.path.empty();
  if (choose(rig.has(Hold::Kind::constant) && !elastic, "preload")) plan.first = preload(plan.first);

  // On a static path, no node moves by its mass.
  plan.watched = fast && !is_static;
  plan.long_steps = choose(plan.watched && allows_long_steps(safeguards, body.crack_closure), "long steps");
  choose(safeguards.residual_strength && !elastic, "residual strength");
  plan.watches_turns = choose(body.kinematics == Kinematics::linear && !body.is_frictional(), "linear bonds");
  choose(!body.strips.empty(), "skipped voids");
  const bool needs_double =
      safeguards.double_precision ||
      (is_static && !elastic &&
       (loading.gravity > 0 ||
        outgrows_single_precision(body.lattice, sample.horizon / body.lattice.spacing, rig.gauge_length)));
  if (choose(needs_double || asked == Precision::double_precision, "double precision"))
    plan.precision = Precision::double_precision;

  const double share = std::accumulate(body.stiffness.begin(), body.stiffness.end(), 0.0) /
                       static_cast<double>(body.stiffness.size()) * (1 - sample.bond_deletion);
  plan.least_modulus = least_firm_modulus(share * sample.youngs_modulus.mean, sample.critical_stretch.mean,
                                          safeguards.must_be_firm);
  return plan;
}

}  // namespace firn::model
