#include "client/scan/stiffness.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/activity.hpp"
#include "common/format.hpp"
#include "common/machine.hpp"
#include "model/parameters/units.hpp"

namespace firn::client {

std::optional<double> stress_from(const std::string& flag, const std::string& text) {
  if (text.empty()) return std::nullopt;
  try {
    const double stress = model::parse_quantity(text, model::dimension::stress);
    if (!(stress > 0)) throw std::invalid_argument("'" + text + "' is not positive; give the solid's");
    return stress;
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(flag + ": " + error.what());
  }
}

std::optional<StiffnessPlan> plan_stiffness(const StiffnessFlags& flags, const ScanPlan& scan,
                                            bool with_study, const formats::ReadOptions& options) {
  constexpr double usual_ratio = 0.25;
  const bool has_ratio = !std::isnan(flags.poissons_ratio);
  if (!flags.wanted) {
    if ((!with_study && (!flags.youngs_modulus.empty() || has_ratio)) || flags.threads > 0)
      throw std::invalid_argument(
          "--youngs-modulus, --poissons-ratio and --threads are for --stiffness, and the first two also for "
          "--study; add one");
    return std::nullopt;
  }
  const field::Voxels counts = scan.box.counts();
  const double needed = model::memory_for_moduli(counts), room = static_cast<double>(memory_for_runs());
  if (needed > room) {
    const int side =
        static_cast<int>(std::pow(room / model::memory_for_moduli({0, 0, 0}) / (counts[2] > 1 ? 1 : 2),
                                  1.0 / field::dimensions_of(counts))) -
        1;
    throw std::invalid_argument(
        fmt::format("the stiffness of {} voxels needs {} of memory, and this machine has {} to spare; choose "
                    "a part of up to {} "
                    "voxels a side with --crop",
                    sides_text(counts, counts), memory_text(needed), memory_text(room), side));
  }
  StiffnessPlan plan{
      {}, has_ratio ? flags.poissons_ratio : usual_ratio, flags.threads > 0 ? flags.threads : usable_cores()};
  plan.youngs_modulus = stress_from("--youngs-modulus", flags.youngs_modulus);
  if (!has_ratio)
    options.tell(fmt::format("the solid's Poisson's ratio is taken to be {}; --poissons-ratio gives another",
                             usual_ratio));
  return plan;
}

ScanStiffness measure_stiffness(const ScanSurvey& survey, const StiffnessPlan& plan) {
  const model::VoxelSolid solid{survey.counts(), survey.plan.voxel.sides,
                                std::bind_front(&field::Solid::at, &survey.solid), plan.poissons_ratio,
                                survey.joined};
  return {plan, model::voxel_moduli(solid, plan.threads, [&](int axis, double done) {
            report_headway(fmt::format("straining the solid along {}", "xyz"[axis]),
                           std::lround(100 * (axis + done)), 100 * survey.dimensions());
          })};
}

std::vector<std::string> stiffness_warnings(const ScanSurvey& survey, const ScanStiffness& stiffness) {
  std::vector<std::string> warnings;
  for (int axis = 0; axis < survey.dimensions(); ++axis) {
    if (stiffness.share(axis) || !survey.joined[axis]) continue;
    warnings.push_back(fmt::format(
        "along {} the solid gives way if its sides are free, so it has no modulus there", "xyz"[axis]));
  }
  if (survey.chosen() == nullptr || survey.chosen()->is_too_small()) {
    warnings.emplace_back(
        "the scan is small beside its pores, so its moduli are this piece's and may not be the material's; "
        "compare "
        "several pieces, or use a larger one");
  }
  if (survey.dimensions() == 2) {
    warnings.emplace_back(
        "a single slice is taken for a plate whose pores go right through it; a solid with such a section is "
        "much "
        "stiffer");
  }
  return warnings;
}

}  // namespace firn::client
