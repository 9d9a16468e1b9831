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

using Bins = std::vector<field::Histogram::Bin>;

// More than these are grey levels.
constexpr std::size_t most_labels = 8;

// Visits the parts of the rows that are inside the padding, with their rows and slices.
template <class Visit>
void for_each_row(const formats::Volume& volume, const ScanPlan& plan, const field::Padding& padding,
                  const char* task, Visit visit) {
  const field::Voxels counts = plan.box.counts();
  for_each_slice(volume, plan.box, [&](int z, std::span<const float> levels) {
    report_headway(task, z, counts[2]);
    for (int y = 0; z >= padding.slices.begin && z < padding.slices.end && y < counts[1]; ++y) {
      const auto [begin, end] = padding.rows[y];
      if (end > begin) visit(levels.subspan(std::size_t{1} * y * counts[0] + begin, end - begin), y, z);
    }
  });
}

std::pair<Bins, std::optional<field::Padding>> levels_of(const formats::Volume& volume,
                                                         const ScanPlan& plan) {
  field::Histogram all(volume.whole_numbers), inside(volume.whole_numbers);
  field::PaddingFinder finder(plan.box.counts());
  for_each_slice(volume, plan.box, [&](int z, std::span<const float> levels) {
    report_headway("reading the slices' levels", z, plan.box.counts()[2]);
    all.add(levels);
    finder.add(levels);
  });
  const Bins bins = all.bins();
  const std::optional<field::Padding> padding =
      plan.keep_padding ? std::nullopt : finder.found(bins.size() > most_labels);
  if (!padding) return {bins, padding};
  for_each_row(volume, plan, *padding, "leaving the padding out",
               [&](std::span<const float> levels, int, int) { inside.add(levels); });
  const Bins inner_bins = inside.bins();
  // A round solid with nothing in it is the structure itself, such as a fibre.
  if (inner_bins.size() < 2) return {bins, std::nullopt};
  return {inner_bins, padding};
}

std::string levels_text(const Bins& bins) {
  std::vector<std::string> levels;
  levels.reserve(bins.size());
  for (const field::Histogram::Bin& bin : bins) levels.push_back(rounded_text(bin.level, 7));
  return levels.size() > 2 * most_labels ? "from " + levels.front() + " to " + levels.back() : listed(levels);
}

std::optional<double> threshold_for(const std::string& name, const ScanPlan& plan, const Bins& bins) {
  if (!plan.solid_labels.empty()) return std::nullopt;
  const double least = bins.front().level, most = bins.back().level;
  if (bins.size() < 2 && !plan.threshold) {
    throw std::invalid_argument(fmt::format(
        "{}: every voxel has the level {}, so nothing tells pores from solid; check the export, and --crop",
        name, rounded_text(least, 7)));
  }
  if (bins.size() > 2 && bins.size() <= most_labels && !plan.threshold && !plan.otsu_is_asked) {
    throw std::invalid_argument(fmt::format(
        "{}: the scan has only the levels {}, which look like labels of phases; say which are solid, as in "
        "--solid {}, or give --threshold",
        name, levels_text(bins), rounded_text(bins[bins.size() - 2].level, 7) + " " + rounded_text(most, 7)));
  }
  const double threshold = plan.threshold ? *plan.threshold : field::otsu_threshold(bins);
  if (plan.invert ? least > threshold : most <= threshold) {
    throw std::invalid_argument(fmt::format(
        "{}: --threshold {} leaves no solid, since the levels run from {} to {}; choose one between them",
        name, threshold, rounded_text(least, 7), rounded_text(most, 7)));
  }
  return threshold;
}

// Sets the solid of the inner box, and the solid's share of all that is inside.
void segment(const formats::Volume& volume, const field::Padding& inside, ScanSurvey& survey) {
  const ScanPlan& plan = survey.plan;
  const std::vector<float>& labels = plan.solid_labels;
  const std::array<field::Extent, 3> box = inside.inner_box();
  const field::Voxels& counts = survey.counts();
  const double threshold = survey.threshold.value_or(0.5);
  std::vector<float> slice, marks, unseen = labels;
  std::int64_t bright = 0;
  survey.middle = plan.box.first[2] + box[2].begin + counts[2] / 2;
  for_each_row(volume, plan, inside, "thresholding the slices",
               [&](std::span<const float> levels, int y, int z) {
                 const auto in_box = [&](std::span<const float> row) {
                   return row.subspan(box[0].begin - inside.rows[y].begin, counts[0]);
                 };
                 const bool is_in_box = y >= box[1].begin && y < box[1].end;
                 if (is_in_box && plan.box.first[2] + z == survey.middle)
                   std::ranges::copy(in_box(levels), std::back_inserter(survey.middle_slice));
                 if (!labels.empty()) {
                   std::erase_if(unseen, [&](float label) { return std::ranges::count(levels, label) > 0; });
                   marks.resize(levels.size());
                   std::ranges::transform(levels, marks.begin(), [&](float level) {
                     return std::ranges::binary_search(labels, level) ? 1.0F : 0.0F;
                   });
                   levels = marks;
                 }
                 if (survey.padding)
                   bright += std::ranges::count_if(levels, [=](float level) { return level > threshold; });
                 if (!is_in_box) return;
                 slice.insert(slice.end(), in_box(levels).begin(), in_box(levels).end());
                 if (y + 1 < box[1].end) return;
                 survey.solid.set_slice(z - box[2].begin, slice, threshold, plan.invert);
                 slice.clear();
               });
  if (!unseen.empty()) {
    throw std::invalid_argument(
        fmt::format("{}: no voxel has the label {} that --solid names; the levels are {}", volume.name,
                    unseen[0], levels_text(survey.bins)));
  }
  const double share = static_cast<double>(bright) / static_cast<double>(inside.voxels_inside());
  survey.solid_share = !survey.padding ? survey.solid.share() : plan.invert ? 1 - share : share;
  if (survey.solid.share() == 0)
    throw std::invalid_argument(volume.name + ": that leaves no solid; check --solid and --invert");
}

}  // namespace

ScanPlan plan_scan(const formats::Volume& volume, const ScanFlags& flags,
                   const formats::ReadOptions& options) {
  ScanPlan plan{.box = crop_of(flags, volume.counts),
                .threshold = threshold_of(flags),
                .invert = flags.invert,
                .solid_labels = solid_labels_of(flags),
                .otsu_is_asked = !flags.threshold.empty(),
                .keep_padding = flags.keep_padding};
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
  const auto [bins, padding] = levels_of(volume, plan);
  field::Voxels counts = plan.box.counts();
  const field::Padding inside =
      padding.value_or(field::Padding{0, field::Extents(counts[1], {0, counts[0]}), {0, counts[2]}});
  std::ranges::transform(inside.inner_box(), counts.begin(),
                         [](const field::Extent& side) { return side.end - side.begin; });
  if (plan.window && !std::ranges::equal(*plan.window, counts, std::less_equal())) {
    throw std::invalid_argument(fmt::format(
        "{}: the window is larger than the {} voxels inside the scanner's padding; choose a smaller one",
        volume.name, sides_text(counts, counts)));
  }
  ScanSurvey survey{plan, field::Solid(counts), bins, threshold_for(volume.name, plan, bins), padding};
  segment(volume, inside, survey);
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
