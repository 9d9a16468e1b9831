#include "client/scan/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/format.hpp"

namespace firn::client {
namespace {

// Such as "x and z".
std::string axes_where(const std::array<bool, 3>& flags, bool wanted, int dimensions) {
  std::string axes;
  for (int axis = 0; axis < dimensions; ++axis) {
    if (flags[axis] == wanted) axes += "xyz"[axis];
  }
  return axes.size() == 3 ? "x, y and z" : fmt::format("{}", fmt::join(axes, " and "));
}

void warn_of_threshold(const ScanSurvey& survey, double threshold, std::vector<std::string>& warnings) {
  // A histogram with a single bell has 13 % there.
  constexpr double telling_share = 0.05, share_of_minority = 0.25;
  const double doubtful = field::doubtful_share(survey.bins, threshold);
  if (doubtful >
      std::min(telling_share, share_of_minority * std::min(survey.porosity(), 1 - survey.porosity()))) {
    warnings.push_back(
        fmt::format("{} % of the voxels are near the threshold, so the porosity depends on it: look at "
                    "--figure, and filter the scan's noise or set --threshold",
                    rounded_text(100 * doubtful, 2)));
  }
  constexpr double few_voxels = 1e-3;
  if (!survey.plan.threshold && std::min(survey.porosity(), 1 - survey.porosity()) < few_voxels) {
    warnings.emplace_back(
        "the threshold parts only a few voxels from the rest, and those may be wild values: look at "
        "--figure, and set --threshold");
  }
}

void warn_of_segmentation(const ScanSurvey& survey, std::vector<std::string>& warnings) {
  if (survey.threshold) warn_of_threshold(survey, *survey.threshold, warnings);
  if (survey.empty_corners) {
    warnings.emplace_back(
        "the scan's corners hold no solid, as around a round core, and any air there counts as pores: look "
        "at --figure, and --crop to the inside of the sample");
  }
  const std::string apart = axes_where(survey.joined, false, survey.dimensions());
  if (apart.empty()) return;
  warnings.push_back(
      fmt::format("no solid joins the faces across {}, so this piece carries no load that way, although a "
                  "random field would: {}",
                  apart,
                  survey.dimensions() == 2
                      ? "a slice may be held together only through its neighbours, so use the whole stack"
                      : "check --invert, --threshold and --crop"));
}

void warn_of_window(const ScanSurvey& survey, const field::WindowStatistics& window,
                    std::vector<std::string>& warnings) {
  if (window.is_too_small()) {
    warnings.push_back(
        fmt::format("along {} the scan is under ten correlation lengths, which is too small to tell the "
                    "scatter and the length at this window: use a smaller window, or a larger scan",
                    axes_where(window.too_short, true, survey.dimensions())));
  }
  if (window.field.constant) {
    warnings.emplace_back(
        "every window has the same density, so there is no scatter and no correlation length");
    return;
  }
  if (window.has_trend) {
    warnings.emplace_back(
        "the porosity changes across the scan by more than this field explains, so large samples would "
        "scatter more: --crop to a uniform part, or use the coarse map from -o");
  }
  if (!window.marginal_fits) {
    warnings.push_back(
        fmt::format("no marginal fits at this window: the nearest is off by {} % of the windows, and {} % of "
                    "them hold no solid; use a larger window",
                    rounded_text(100 * window.misfit, 2), rounded_text(100 * window.empty_share, 2)));
  }
  for (int axis = 0; axis < survey.dimensions(); ++axis) {
    const double length = window.field.lengths[axis].value;
    if (length == 0 || length >= 0.75 * survey.plan.voxel.sides[axis]) continue;
    warnings.emplace_back(
        "the correlation length is under a voxel, so the scan does not resolve it: use a larger window");
    return;
  }
}

}  // namespace

std::vector<std::string> scan_warnings(const ScanSurvey& survey) {
  std::vector<std::string> warnings;
  warn_of_segmentation(survey, warnings);
  if (const field::WindowStatistics* window = survey.chosen()) {
    warn_of_window(survey, *window, warnings);
  } else if (survey.porosity() == 0) {
    warnings.emplace_back("the threshold leaves no pores, so the density has no scatter: check --threshold");
  } else if (std::ranges::any_of(survey.windows,
                                 [](const auto& one) { return one.field.constant && !one.is_too_small(); })) {
    warnings.emplace_back(
        "the structure is regular, so a large window sees no scatter: use the scan itself as a map");
  } else if (survey.windows.empty() && survey.dimensions() == 3) {
    warnings.emplace_back(
        "the stack is too small to tell a random field: for a 2D one, --crop a single slice, as in z=0:1");
  } else {
    warnings.emplace_back(
        "the scan is too small to tell a random field: no window is both large against the pores and small "
        "against the scan; scan a larger region, or use the scan itself as a map");
  }
  return warnings;
}

std::string verdict_on(const field::WindowStatistics& window) {
  if (window.is_too_small()) return "scan too small to tell";
  if (window.field.constant) return "no scatter";
  return window.marginal_fits ? "usable" : "no marginal fits";
}

}  // namespace firn::client
