#pragma once

// Scans, read a slice at a time. docs/files.md lists the formats. Bad input throws std::invalid_argument.

#include <array>
#include <filesystem>
#include <functional>
#include <span>
#include <string>

#include "formats/array.hpp"

namespace firn::formats {

constexpr int longest_scan_side = 1 << 16;
constexpr size_t most_slice_pixels = size_t{1} << 26;

/// The size of a voxel, as a file states it.
struct Spacing {
  std::array<double, 3> steps{};     ///< Along x, y and z; 0 where the file is silent.
  std::array<std::string, 3> units;  ///< As written; empty where the file names none.
};

/// The line by which a file's stored numbers become its levels.
struct Calibration {
  double slope = 1, offset = 0;
};

using SliceVisitor = std::function<void(int slice, std::span<const float> levels)>;

struct Volume {
  std::string name;
  std::array<int, 3> counts{1, 1, 1};  ///< Columns, rows and slices.
  Spacing spacing;
  bool is_image = false;  ///< If so, the first row of a slice is its top.
  bool whole_numbers = true;
  double white = 1;  ///< The stored level that a map takes as the factor 1.
  /// Visits the slices from `first` up to `end`, with the levels and the order of rows that the file has.
  std::function<void(int first, int end, const SliceVisitor& visit)> read;
};

/// A part of a volume, in the file's own columns, rows and slices.
struct VoxelBox {
  std::array<int, 3> first{}, end{};

  std::array<int, 3> counts() const { return {end[0] - first[0], end[1] - first[1], end[2] - first[2]}; }
};

/// Whether the path is a directory, a TIFF file, a volume's header, or a raw volume by `options`.
bool is_scan(const std::filesystem::path& path, const ReadOptions& options);

/// Opens a scan, or any other map. Of a large file it reads only the headers.
Volume open_volume(const std::filesystem::path& path, const ReadOptions& options = {});

/// Visits the box's slices, numbered from 0, with the sample's bottom row first. Refuses levels that are not
/// finite.
void for_each_slice(const Volume& volume, const VoxelBox& box, const SliceVisitor& visit);

/// The whole volume as factors. Refuses more than `most_array_values`.
Array as_map(const Volume& volume, const ReadOptions& options);

/// For the readers: the volume with the levels that its stored numbers stand for.
Volume calibrated(Volume volume, const Calibration& calibration, const ReadOptions& options);

/// For the readers: the counts that a header claims, unless they are out of bounds.
std::array<int, 3> checked_counts(const std::array<double, 3>& claimed, std::string_view name);

}  // namespace firn::formats
