#include <fmt/format.h>

#include <cmath>

#include "model/runs/faults.hpp"
#include "model/runs/phase_layout.hpp"
#include "model/runs/results.hpp"
#include "model/runs/sample.hpp"
#include "model/runs/scalars_only.hpp"
#include "model/runs/strength.hpp"
#include "model/runs/warnings.hpp"
#include "model/solver/engine/simd/simd.hpp"

namespace firn::model {
namespace {

using Run = const Finished&;

Value whole(std::int64_t count) { return static_cast<double>(count); }

Value maybe(const std::optional<double>& number) { return number ? Value(*number) : Value(); }

// A stress as a force, or a stress for each unit of a length as a stiffness.
Value times_section(Run run, const std::optional<double>& stress, double length = 1) {
  return stress && run.scales.section ? Value(*stress * *run.scales.section / length) : Value();
}

template <int Axis>
Value crack_origin(Run run) {
  return run.test.crack && Axis < run.settings.number("dimensions") ? Value(run.test.crack->origin[Axis])
                                                                    : Value();
}

Value through_notch(Run run) {
  return run.test.crack && notch_length(run.settings) > 0 ? Value(run.test.crack->through_notch) : Value();
}

Value softened_bonds(Run run, const Damage& damage) {
  return softens(run.settings) ? whole(damage.softened_bonds) : Value();
}

template <std::size_t Index>
Value gauge_at_peak(Run run) {
  return maybe(run.test.peak.readings.gauges[Index]);
}

// The part of a layer's peak stress that lies along it, or presses on it.
template <bool Normal>
Value stress_on_layer(Run run) {
  if (!run.settings.has("loading_angle")) return {};
  const double angle = run.settings.number("loading_angle"), peak = run.test.peak.stress;
  // A right angle is kept to twelve digits.
  constexpr double rounding = 1e-10;
  if (!Normal) return std::cos(angle) < rounding ? 0 : peak * std::cos(angle);
  return run.settings.number("normal_stress") + peak * std::sin(angle);
}

bool is_fast(Run run) {
  return run.settings.is("stepping", "fast") && !run.settings.is("loading", "elastic");
}

Value dissipated_after_peak(Run run) {
  const TestResult& test = run.test;
  // Any other test ends while its sample still holds energy.
  return test.has_parted && test.dissipated_before_peak
             ? Value(*test.work_to_failure - *test.dissipated_before_peak)
             : Value();
}

Value joules(Run run, const std::optional<double>& energy) {
  // The energy of pieces that fall would drown all the rest.
  const bool falls = run.test.broken && run.settings.number_or("gravity", 0) > 0;
  return energy && !falls ? Value(*energy * run.scales.thickness) : Value();
}

Value dissipated_energy(Run run) {
  const TestResult& test = run.test;
  return test.stored_energy ? joules(run, std::max(0.0, *test.work - *test.stored_energy)) : Value();
}

Value largest_event(Run run) {
  const std::vector<Event>& events = run.test.events;
  return events.empty() ? Value() : whole(std::ranges::max(events, {}, &Event::bonds).bonds);
}

Value gravity_at_peak(Run run) {
  const double weight = run.scales.own_weight;
  return weight > 0 ? Value(run.settings.number("gravity") * run.test.peak.stress / weight) : Value();
}

Value outcome(Run run) {
  if (run.test.stop == TestResult::Stop::no_load_path) return std::string("disconnected");
  if (run.settings.is("loading", "elastic")) return std::string("elastic");
  return std::string(run.test.broken ? "broken" : "unbroken");
}

Value phase_shares(Run run) {
  if (!has_phases(run.settings)) return {};
  const Phases phases(run.settings);
  std::map<int, double> shares;
  for (std::size_t i = 0; i < phases.count(); ++i) shares[static_cast<int>(i)] = run.phase_shares[i];
  return phases.shares_text(shares);
}

Value crack_shares(Run run) {
  if (!run.test.crack || run.test.crack->places.empty()) return {};
  std::map<int, double> shares = run.test.crack->places;
  const Phases phases(run.settings);
  for (int place = 0; place < std::ssize(phases.places); ++place) shares.try_emplace(place);
  return phases.shares_text(shares);
}

Value crack_in_interfaces(Run run) {
  if (!run.test.crack || run.test.crack->places.empty()) return {};
  const Phases phases(run.settings);
  double sum = 0;
  for (const auto& [place, share] : run.test.crack->places)
    sum += std::cmp_less(place, phases.count()) ? 0 : share;
  return phases.places.size() > phases.count() ? Value(sum) : Value();
}

Value joined_warnings(Run run) {
  std::vector<std::string> warnings = warnings_of(run.settings, run.maps, run.test);
  if (has_phases(run.settings))
    std::ranges::move(phase_warnings(run.settings, run.phase_shares), std::back_inserter(warnings));
  return warnings.empty() ? Value() : fmt::format("{}", fmt::join(warnings, "; "));
}

}  // namespace

std::span<const Result> results() {
  using enum Column::Kind;
  using enum Result::Trait;
  namespace d = dimension;
  // In the order of TestResult::Stop.
  static const std::vector<std::string> stop_reasons{"failure",       "stop_displacement", "max_strain",
                                                     "max_steps",     "no_load_path",      "duration",
                                                     "constant_load", "first_damage"};
  constexpr const char* with_peak = "a load path, and neither an impact nor elastic loading";
  // Each row: {name, kind, dimension, help, choices, {words, symbol}}, how it is taken, which runs have it,
  // traits, place in a summary, edition.
  // clang-format off
  static const Result table[] = {
    {{"outcome", text, d::none, "Broken once the sample cannot carry more. Only then is the peak a strength. A disconnected sample has no load path. An impact has no peak, and breaks a sample if it leaves a crack. An elastic run has no peak either.",
      {"broken", "unbroken", "disconnected", "elastic"}}, outcome, "", required},
    {{"stop_reason", text, d::none, "Why the test ended.", stop_reasons},
     [](Run r) -> Value { return stop_reasons.at(static_cast<std::size_t>(r.test.stop)); }},
    {{"peak_stress", number, d::stress, "The largest nominal stress of any step, as its test defines that. It is positive in compression too."},
     [](Run r) -> Value { return r.test.peak.stress; }, with_peak, of_loading | bounds_strength, 1},
    {{"peak_strain", number, d::none, "The nominal strain at that step."}, [](Run r) -> Value { return r.test.peak.strain; }, with_peak, of_loading, 3},
    {{"modulus", number, d::stress, "The slope of stress against strain before any damage.", {}, {"Apparent modulus"}},
     [](Run r) { return maybe(r.test.modulus); }, "a loaded step before any damage", elastic, 2},
    {{"first_damage_stress", number, d::stress, "The stress when the first bond broke, or began to soften. In elastic loading, that at which it would."},
     [](Run r) { return maybe(r.test.first_damage_stress); }, "damage", foreseen, 4},
    {{"work_to_failure", number, d::energy_per_area, "The machine's work until the sample was broken, over its gross section. With softening in tension, until it had parted."},
     [](Run r) { return maybe(r.test.work_to_failure); }, "a broken or parted sample", 0, 5},
    {{"dissipated_before_peak", number, d::energy_per_area, "The part of that work which damage took before the peak, all over the sample.", {}, {"Dissipated before the peak"}},
     [](Run r) { return maybe(r.test.dissipated_before_peak); }, "softening without friction, and a broken sample", 0, 24, 8},
    {{"dissipated_after_peak", number, d::energy_per_area, "The rest of it, which is the crack's. Compare this with the fracture energy.", {}, {"Dissipated after the peak"}},
     dissipated_after_peak, "the same, and a parted sample", 0, 25, 8},
    {{"machine_work", number, d::energy, "The work of the machine and of any constant load, at the end of the path. A plate without a thickness counts as a metre thick."},
     [](Run r) { return joules(r, r.test.work); }, "a displacement_path, unless the sample breaks under gravity", 0, 0, 8},
    {{"stored_energy", number, d::energy, "What the bonds and the motion then hold."},
     [](Run r) { return joules(r, r.test.stored_energy); }, "the same, without an envelope or friction", 0, 0, 8},
    {{"dissipated_energy", number, d::energy, "The rest of that work, which damage and the damping of its waves have taken."},
     dissipated_energy, "the same", 0, 0, 8},
    {{"gravity_at_peak", number, d::acceleration, "The gravity under which the specimen's own weight is its peak load.", {}, {"Gravity at the peak"}},
     gravity_at_peak, "a custom specimen that only gravity loads", of_loading | bounds_strength, 26, 8},
    {{"peak_load", number, d::force, "The load at the peak."},
     [](Run r) { return times_section(r, r.test.peak.stress); }, "a thickness", of_loading | bounds_strength, 7, 1},
    {{"stiffness", number, d::stiffness, "The slope of load against the load point's displacement before any damage."},
     [](Run r) { return times_section(r, r.test.modulus, r.scales.gauge_length); }, "a thickness", elastic, 8, 1},
    {{"opening_stiffness", number, d::stiffness, "The same against the opening: of a beam's notch, or across the middle of a disc or a pressed block."},
     [](Run r) { return times_section(r, r.test.stress_over_opening); }, "one of those", elastic, 9, 1},
    {{"opening_at_peak", number, d::length, "That opening at the peak."},
     [](Run r) { return maybe(r.test.peak.readings.opening); }, "one of those", of_loading, 10, 1},
    {{"shear_stress_at_peak", number, d::stress, "The part of the peak stress that lies along a sheared layer.", {}, {"Shear stress at the peak", "τ"}},
     stress_on_layer<false>, "test = \"shear\"", of_loading | bounds_strength, 11, 4},
    {{"normal_stress_at_peak", number, d::stress, "The stress that then presses on that layer.", {}, {"Normal stress at the peak", "σ"}},
     stress_on_layer<true>, "test = \"shear\"", of_loading, 12, 4},
    {{"gauge_1_at_peak", number, d::length, "What a custom specimen's first gauge reads at the peak."}, gauge_at_peak<0>, "that gauge", of_loading, 13, 4},
    {{"gauge_2_at_peak", number, d::length, "The same for the second."}, gauge_at_peak<1>, "that gauge", of_loading, 14, 4},
    {{"gauge_3_at_peak", number, d::length, "The same for the third."}, gauge_at_peak<2>, "that gauge", of_loading, 15, 4},
    {{"gauge_4_at_peak", number, d::length, "The same for the fourth."}, gauge_at_peak<3>, "that gauge", of_loading, 16, 4},
    {{"stress_concentration", number, d::none, "The largest principal stress away from the fixtures, over the nominal stress.", {}, {"Stress concentration", "Kt"}},
     [](Run r) { return r.test.elastic ? maybe(r.test.elastic->stress_concentration) : Value(); }, "loading = \"elastic\"", elastic, 19, 7},
    {{"apparent_poissons_ratio", number, d::none, "The contraction along x over the extension along y, in the middle half of the sample.", {}, {"Apparent Poisson's ratio"}},
     [](Run r) { return r.test.elastic ? maybe(r.test.elastic->apparent_poissons_ratio) : Value(); }, "loading = \"elastic\", in tension or compression", elastic, 20, 7},
    {{"residual_stress", number, d::stress, "The steady stress under which the broken sample slides on.", {}, {"Residual stress"}},
     [](Run r) { return maybe(r.test.residual_stress); }, "crack_friction, and a curve that has become level", 0, 22, 7},
    {{"band_angle", number, d::angle, "Between the bands of shear and the platens, or the plane across y.", {}, {"Angle of the band"}},
     [](Run r) { return maybe(r.test.band_angle); }, "compressive_strength, and a band", 0, 23, 7},
    {{"bonds", integer, d::none, "Bonded pairs at the start."}, [](Run r) { return whole(r.test.bonds); }},
    {{"steps", integer, d::none, "Evaluations of all the forces."}, [](Run r) { return whole(r.test.steps); }, "", required},
    {{"time_step", number, d::time, "The length of a step."},
     [](Run r) { return r.test.time_step > 0 ? Value(r.test.time_step) : Value(); }, "loading = \"dynamic\""},
    {{"time_offset", number, d::time, "After a head start, the time of a step is this plus its number times the time_step."},
     [](Run r) { return maybe(r.test.time_offset); }, "a head start", 0, 0, 9},
    {{"added_mass", number, d::none, "The share of the sample's mass that was added to its stiffest nodes, to lengthen the step."},
     [](Run r) { return is_fast(r) && r.test.time_step > 0 ? Value(r.test.added_mass) : Value(); }, "fast stepping in dynamic loading", 0, 0, 5},
    {{"fell_back", flag, d::none, "Whether fast stepping proved unstable, so that the run was computed again with conservative steps."},
     [](Run r) { return is_fast(r) ? Value(r.test.fell_back) : Value(); }, "fast stepping", 0, 0, 5},
    {{"method", text, d::none, "How the run was computed: its method of loading, each choice that can change its answer, and then any fall-back."},
     [](Run r) { return r.test.method.empty() ? Value() : r.test.method; }, "a load path", 0, 0, 7},
    {{"broken_bonds_at_peak", integer, d::none, "Pairs broken at the peak."}, [](Run r) { return whole(r.test.peak_damage.broken_bonds); }},
    {{"mean_damage_at_peak", number, d::none, "The mean of the nodes' damage at the peak, pores aside."},
     [](Run r) -> Value { return r.test.peak_damage.mean; }, "", 0, 6},
    {{"max_damage_at_peak", number, d::none, "The largest damage of a node at the peak."}, [](Run r) -> Value { return r.test.peak_damage.largest; }},
    {{"broken_bonds", integer, d::none, "Pairs broken at the end."}, [](Run r) { return whole(r.test.final_damage.broken_bonds); }, "", 0, 17, 0, 4},
    {{"mean_damage", number, d::none, "The mean of the nodes' damage at the end, pores aside."},
     [](Run r) -> Value { return r.test.final_damage.mean; }, "", 0, 18, 0, 4},
    {{"max_damage", number, d::none, "The largest damage of a node at the end."}, [](Run r) -> Value { return r.test.final_damage.largest; }},
    {{"softened_bonds_at_peak", integer, d::none, "Pairs that had begun to soften at the peak, broken ones included."},
     [](Run r) { return softened_bonds(r, r.test.peak_damage); }, "softening", 0, 0, 3},
    {{"softened_bonds", integer, d::none, "The same at the end."},
     [](Run r) { return softened_bonds(r, r.test.final_damage); }, "softening", 0, 0, 3},
    {{"events", integer, d::none, "Bursts of breaking bonds, in the whole test.", {}, {"Number of events"}},
     [](Run r) { return r.settings.is("loading", "elastic") ? Value() : whole(r.test.event_count); }, "no elastic loading", 0, 27, 8},
    {{"largest_event", integer, d::none, "The bonds that the largest of them broke.", {}, {"Bonds in the largest event"}}, largest_event, "an event", 0, 28, 8},
    {{"crack_x", number, d::length, "Where the fatal crack began, from the left side."}, crack_origin<0>, "a crack"},
    {{"crack_y", number, d::length, "The same, from the bottom."}, crack_origin<1>, "a crack"},
    {{"crack_z", number, d::length, "The same, through the thickness."}, crack_origin<2>, "a crack, in 3D"},
    {{"crack_through_notch", flag, d::none, "Whether the notch was part of the fatal crack."}, through_notch, "a crack and a notch"},
    {{"phase_shares", text, d::none, "Each phase's share of the whole block's volume, as one JSON object."}, phase_shares, "phases", 0, 0, 7},
    {{"crack_shares", text, d::none, "The share of the fatal crack in each phase and interface, likewise."}, crack_shares, "phases and a crack", 0, 0, 7},
    {{"crack_in_interfaces", number, d::none, "That of all interfaces together.", {}, {"Share of the crack in interfaces"}},
     crack_in_interfaces, "interfaces and a crack", 0, 21, 7},
    {{"warnings", text, d::none, "What undermines this run, separated by semicolons."}, joined_warnings, "", incidental},
    {{"error", text, d::none, "Why the run failed."}},
    {{"seed", integer, d::none, "Of its random field; 0 if nothing is random."}},
    {{"level", integer, d::none, "1 for a fair sample. The runs of a tail's deeper levels were chosen for being weak, and count in no mean or fit."},
     nullptr, "", 0, 0, 7},
    {{"solver_version", integer, d::none, "The numerical version of the solver."}},
    {{"solver_revision", integer, d::none, "Rises when a flaw of the solver is mended. Runs of the first release have none."},
     [](Run) { return whole(solver_revision); }, "", incidental, 0, 2},
    {{"simd_target", text, d::none, "The instruction set that computed it."}, [](Run r) { return r.device == nullptr ? Value(simd_target()) : Value(); }, "no device", incidental},
    {{"device", text, d::none, "The GPU that computed it, or another OpenCL device."},
     [](Run r) { return r.device == nullptr ? Value() : Value(r.device->facts().name); }, "a worker with --gpu", incidental, 0, 7},
    {{"threads", integer, d::none, "The threads that it had."}, [](Run r) { return whole(r.threads); }, "", incidental},
    {{"wall_time", number, d::time, "How long it took, its field included."}, [](Run r) -> Value { return r.seconds; }, "", incidental},
    {{scalars_only, flag, d::none, "True if the run came from an archive of scalars, and so has no curve and no damage maps."},
     [](Run) { return Value(); }, "such an origin", incidental, 0, 6},
    {{"worker", text, d::none, "The worker's name."}},
    {{"attempts", integer, d::none, "How often a worker was lost while computing it."}},
    {{"started_at", text, d::none, "UTC."}},
    {{"finished_at", text, d::none, "UTC."}},
  };
  // clang-format on
  return table;
}

}  // namespace firn::model
