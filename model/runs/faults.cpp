#include "model/runs/faults.hpp"

#include <algorithm>
#include <numeric>

#include "model/parameters/maps.hpp"
#include "model/runs/custom_faults.hpp"
#include "model/runs/results.hpp"
#include "model/runs/sample.hpp"
#include "model/runs/scalars_only.hpp"
#include "model/solver/body/load_path.hpp"
#include "model/solver/observe/parting.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

constexpr const char* fault_opening = "the result cannot be trusted, because in an earlier Firn ";

// The mean of the modulus's factors, pores included.
double even_share(Settings settings, const MapSource& maps) {
  const double bonds = 1 - settings.number("bond_deletion");
  if (!settings.has("modulus_map")) return bonds;
  const std::vector<float> factors = map_factors(settings, maps)[modulus];
  return bonds * std::accumulate(factors.begin(), factors.end(), 0.0) / static_cast<double>(factors.size());
}

bool is_mirrored_since(Settings settings) {
  if (settings.number_or("notch_angle", 0) >= 0) return false;
  return std::ranges::any_of(specimen_of(settings).shape(settings).notches, [](const Cut& notch) {
    return notch.nodes_on_line == Cut::Face::lower && notch.meets_a_node();
  });
}

bool ignored_exponents(Settings settings) {
  return std::ranges::any_of(std::array{modulus, critical_stretch, tensile_strength},
                             [&](PropertyIndex property) { return follows_density_map(settings, property); });
}

// Of a softening bar. See Parting.
std::string fault_in_work(Settings settings, const StoredResult& result) {
  if (!settings.is("test", "tension") || !softens(settings) || !result.summary.has("work_to_failure"))
    return "";
  if (settings.is("loading", "dynamic"))
    return "a swing of the load could pass for the parting of a softening bar, and cut its work short";
  const char* fault = "the work of a softening bar included that of single nodes which hung in its crack";
  if (has_only_scalars(result.summary)) return fault;
  const Traces curve = result.curve();
  const double opening = spent_opening(settings.number("horizon"), settings.number("onset_stretch"),
                                       settings.number("critical_stretch"));
  for (std::size_t i = 0; i < curve.at("stress").size(); ++i) {
    if (curve.at("displacement")[i] >= opening &&
        may_hang_by_nodes(curve.at("stress")[i] / result.summary.number("peak_stress")))
      return fault;
  }
  return "";
}

bool was_stopped_past_its_peak(const StoredResult& result) {
  // Less than this leaves the peak a fair lower bound.
  constexpr double fallen_share = 0.95;
  const Record& summary = result.summary;
  if (!summary.is("outcome", "unbroken") || !summary.has("first_damage_stress") ||
      !summary.has("peak_stress") ||
      !(summary.is("stop_reason", "stop_displacement") || summary.is("stop_reason", "max_strain")))
    return false;
  return has_only_scalars(summary) ||
         result.curve().at("stress").back() < fallen_share * summary.number("peak_stress");
}

}  // namespace

bool is_of_this_revision(const Record& summary) {
  return summary.number_or("solver_revision", 0) >= solver_revision;
}

FaultFinder::FaultFinder(Record spec, MapSource maps) : record_(std::move(spec)), maps_(std::move(maps)) {
  // From here on, the weakest of a sample's bonds asked the static solve for forces that underflow.
  constexpr double underflowing_disorder = 4;
  const Unevenness material = unevenness_of(settings(), maps_);
  safeguards_ = safeguards_for(material);
  if (settings().has("specimen")) fault_of_all_since_ = fault_of_custom(settings());
  if (ignored_exponents(settings())) fault_of_all_since_ = "the exponents were not applied to density_map";
  const bool single = settings().is("precision", "single");
  if (material.pores && std::ranges::count(pores_of(settings(), maps_), true) > 0) {
    fault_of_all_ = "bonds could cross pores";
  } else if (is_mirrored_since(settings())) {
    fault_of_all_ = "an edge notch that slopes down was not the mirror image of one that slopes up";
  } else if (single &&
             (safeguards_.double_precision ||
              (is_quasi_static() && settings().number("critical_stretch_alpha") >= underflowing_disorder))) {
    fault_of_all_ = "single precision was used for a contrast that it cannot resolve";
  } else if (safeguards_.residual_strength) {
    least_modulus_ = least_firm_modulus(even_share(settings(), maps_) * settings().number("youngs_modulus"),
                                        settings().number("critical_stretch"), material.sparse);
  }
}

bool FaultFinder::has_load_path(std::uint64_t seed) const {
  const Solid body = make_solid(make_sample(settings(), seed, maps_));
  return !load_path(body, specimen_of(settings()).rig(settings()), body.bond_bits).empty();
}

// A true recovery, which only an uneven material has, does not swing as far into compression.
bool FaultFinder::peaked_by_vibration(const Traces& curve) const {
  const std::vector<double>& stress = curve.at("stress");
  const auto peak = std::ranges::max_element(stress);
  double highest = 0;
  const auto fall = std::find_if(stress.begin(), peak, [&](double value) {
    highest = std::max(highest, value);
    return value < highest / 2;
  });
  if (fall == peak) return false;
  // The wave of a grip that sets off can halve the load of a sample that has hardly cracked.
  if (!is_quasi_static()) return *std::min_element(fall, peak) < -*peak / 4;
  return !safeguards_.residual_strength || *std::min_element(fall, stress.end()) < -*peak / 2;
}

bool FaultFinder::is_cracked_through(const std::vector<float>& damage) const {
  // When a plain material's load has halved, its crack has crossed more of the section than this.
  constexpr double least_crossed = 0.5;
  const Lattice lattice = lattice_of(settings());
  const Shape shape = specimen_of(settings()).shape(settings());
  const int across = 1 - shape.stress_axis, width = across == 0 ? lattice.columns : lattice.rows;
  std::vector<bool> crossed(static_cast<std::size_t>(width) * lattice.layers);
  for (std::size_t node = 0; node < damage.size(); ++node) {
    const std::array<int, 3> at = lattice.position(node);
    const auto touches = [&](const Cut& notch) { return notch.distance(at[0], at[1]) < 1; };
    if (damage[node] >= crack_damage || std::ranges::any_of(shape.notches, touches))
      crossed[at[2] * width + at[across]] = true;
  }
  return static_cast<double>(std::ranges::count(crossed, true)) >=
         least_crossed * static_cast<double>(crossed.size());
}

std::string FaultFinder::fault_of(const StoredResult& result) const {
  const Record& summary = result.summary;
  if (is_of_this_revision(summary)) return "";
  if (!summary.has("solver_revision")) {
    if (std::string fault = fault_of_first_release(result); !fault.empty()) return fault;
  }
  if (!fault_of_all_since_.empty()) return fault_of_all_since_;
  if (std::string fault = fault_in_work(settings(), result); !fault.empty()) return fault;
  return was_stopped_past_its_peak(result)
             ? "a sample counted as unbroken if its test was stopped before its load had halved"
             : "";
}

std::string FaultFinder::fault_of_first_release(const StoredResult& result) const {
  const Record& summary = result.summary;
  if (summary.number_or("steps", 0) > settings().number("max_steps"))
    return "the static solve ran on past max_steps";
  if (!fault_of_all_.empty()) return fault_of_all_;
  if (safeguards_.residual_strength && summary.number_or("modulus", 0) < least_modulus_) {
    if (is_quasi_static()) return "quasi-static loading took a sample this soft to be rigid";
    if (is_sparse(settings()) && !has_load_path(result.seed))
      return "a sample without a load path got a modulus";
  }
  const bool may_have_vibrated = settings().has("stop_displacement");
  const bool may_carry_more = safeguards_.residual_strength && broke(summary["outcome"]);
  if (has_only_scalars(summary) && (may_have_vibrated || may_carry_more))
    return "such runs could be wrong in a way that only their curve and damage show, which this one lacks";
  if (may_have_vibrated && peaked_by_vibration(result.curve()))
    return "the vibration after failure was taken for a load";
  if (may_carry_more && !is_cracked_through(result.final_damage()))
    return "a sample counted as broken once its load had halved, though most of it could carry more";
  return "";
}

std::string warning_for_fault(const std::string& fault) {
  return fault_opening + fault + ": run the study again to compute it anew";
}

bool tells_of_a_fault(const std::string& warnings) {
  return warnings.find(fault_opening) != std::string::npos;
}

}  // namespace firn::model
