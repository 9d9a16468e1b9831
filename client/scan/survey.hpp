#pragma once

#include "client/scan/flags.hpp"
#include "model/field/scan/histogram.hpp"
#include "model/field/scan/padding.hpp"
#include "model/field/scan/window_statistics.hpp"

namespace firn::client {

/// What the flags ask of one volume, checked before any of it is read.
struct ScanPlan {
  formats::VoxelBox box;
  VoxelSize voxel;
  std::optional<double> threshold;
  std::optional<field::Voxels> window;
  bool invert = false;
  std::vector<float> solid_labels;
  bool otsu_is_asked = false, keep_padding = false;
};

/// Throws std::invalid_argument, also for a scan over the limit.
ScanPlan plan_scan(const formats::Volume& volume, const ScanFlags& flags,
                   const formats::ReadOptions& options);

struct ScanSurvey {
  ScanPlan plan;
  field::Solid solid;
  std::vector<field::Histogram::Bin> bins;
  std::optional<double> threshold;  // none if the plan has labels
  /// The porosity and the bins are of all that is inside it, and the rest is of the largest box there.
  std::optional<field::Padding> padding;
  double solid_share = 0;
  int middle = 0;                   // the slice that is shown, of the whole volume
  std::vector<float> middle_slice;  // its levels
  std::array<bool, 3> joined{};
  bool empty_corners = false;
  std::vector<field::WindowStatistics> windows;  // the plan's, or else doubling ones

  const field::Voxels& counts() const { return solid.counts(); }
  int dimensions() const { return field::dimensions_of(counts()); }
  double porosity() const { return 1 - solid_share; }
  double side_of(const field::WindowStatistics& window) const {
    return window.window[0] * plan.voxel.sides[0];
  }
  /// The plan's window, or else the smallest sound one; null if there is none.
  const field::WindowStatistics* chosen() const;
};

/// Reads the volume twice, or three times if it is padded, and reports its headway. Throws
/// std::invalid_argument for bad data, and if it finds no solid.
ScanSurvey survey_scan(const formats::Volume& volume, const ScanPlan& plan);

}  // namespace firn::client
