#include "client/scan/survey.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/activity.hpp"
#include "common/format.hpp"
#include "model/field/scan/connectivity.hpp"

namespace firn::client {
namespace {

// Up to half the scan's shortest side.
std::vector<field::Voxels> doubling_windows(const VoxelSize& voxel, const field::Voxels& counts) {
  std::vector<field::Voxels> windows;
  const auto fits = [](int window, int side) { return 2 * window <= side || side == 1; };
  const double largest =
      *std::max_element(voxel.sides.begin(), voxel.sides.begin() + field::dimensions_of(counts));
  for (int voxels = 2;; voxels *= 2) {
    const field::Voxels window = voxel.window(voxels * largest, counts);
    if (!std::ranges::equal(window, counts, fits) || window[0] > counts[0] || window[1] > counts[1])
      return windows;
    windows.push_back(window);
  }
}

void segment(const formats::Volume& volume, ScanSurvey& survey) {
  const ScanPlan& plan = survey.plan;
  const int slices = survey.counts()[2];
  field::Histogram histogram(volume.whole_numbers);
  for_each_slice(volume, plan.box, [&](int z, std::span<const float> levels) {
    report_headway("reading the slices' levels", z, slices);
    histogram.add(levels);
    if (z == slices / 2) survey.middle_slice.assign(levels.begin(), levels.end());
  });
  survey.bins = histogram.bins();
  const double least = survey.bins.front().level, most = survey.bins.back().level;
  if (survey.bins.size() < 2 && !plan.threshold) {
    throw std::invalid_argument(fmt::format(
        "{}: every voxel has the level {}, so nothing tells pores from solid; check the export, and --crop",
        volume.name, rounded_text(least, 7)));
  }
  survey.threshold = plan.threshold ? *plan.threshold : field::otsu_threshold(survey.bins);
  if (plan.invert ? least > survey.threshold : most <= survey.threshold) {
    throw std::invalid_argument(fmt::format(
        "{}: --threshold {} leaves no solid, since the levels run from {} to {}; choose one between them",
        volume.name, survey.threshold, rounded_text(least, 7), rounded_text(most, 7)));
  }
  for_each_slice(volume, plan.box, [&](int z, std::span<const float> levels) {
    report_headway("thresholding the slices", z, slices);
    survey.solid.set_slice(z, levels, survey.threshold, plan.invert);
  });
}

}  // namespace

ScanPlan plan_scan(const formats::Volume& volume, const ScanFlags& flags,
                   const formats::ReadOptions& options) {
  ScanPlan plan{
      .box = crop_of(flags, volume.counts), .threshold = threshold_of(flags), .invert = flags.invert};
  const field::Voxels counts = plan.box.counts();
  if (!field::Solid::can_hold(counts)) {
    throw std::invalid_argument(fmt::format(
        "{}: {} voxels are over the limit of 2,048³, or {}; choose a part with --crop, as in --crop z=0:500",
        volume.name, sides_text(counts, counts), counted(field::Solid::most_voxels, "voxel")));
  }
  plan.voxel = voxel_size_of(flags, volume, options);
  plan.window = window_of(flags, plan.voxel, counts);
  return plan;
}

const field::WindowStatistics* ScanSurvey::chosen() const {
  if (plan.window) return windows.data();
  const auto sound = std::ranges::find_if(windows, &field::WindowStatistics::is_sound);
  return sound == windows.end() ? nullptr : &*sound;
}

ScanSurvey survey_scan(const formats::Volume& volume, const ScanPlan& plan) {
  const field::Voxels counts = plan.box.counts();
  ScanSurvey survey{plan, field::Solid(counts)};
  segment(volume, survey);
  survey.joined =
      field::joined_faces(survey.solid, [&](int z) { report_headway("following the solid", z, counts[2]); });
  survey.empty_corners = field::has_empty_corners(survey.solid);
  const std::vector<field::Voxels> windows =
      plan.window ? std::vector{*plan.window} : doubling_windows(plan.voxel, counts);
  for (const field::Voxels& window : windows) {
    report_headway("averaging over windows", std::ssize(survey.windows), std::ssize(windows));
    survey.windows.push_back(field::measure_window(survey.solid, window, plan.voxel.sides));
  }
  return survey;
}

}  // namespace firn::client
