#pragma once

// VTK XML files for ParaView. Names may be any UTF-8 text. Both writers throw as write_file does.

#include <array>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace firn::formats {

/// A regular grid of points. Each member is in the order x, y, z: the reverse of an Array's shape.
struct ImageGrid {
  std::array<int, 3> counts{1, 1, 1};
  std::array<double, 3> spacing{1, 1, 1};
  std::array<double, 3> origin{0, 0, 0};
};

struct PointArray {
  std::string name;
  int components = 1;             ///< 1 or 3.
  std::span<const float> values;  ///< Not owned. Components vary fastest, then x, y and z.
};

/// Writes an image (.vti). The first scalar and the first vector become the active ones. Throws
/// std::logic_error if an array does not fit the grid.
void write_vti(const std::filesystem::path& path, const ImageGrid& grid,
               const std::vector<PointArray>& arrays);

struct Frame {
  double time = 0;
  std::string file;  ///< Relative to the .pvd file.
};

/// Writes a time series (.pvd) of files that write_vti made.
void write_pvd(const std::filesystem::path& path, const std::vector<Frame>& frames);

}  // namespace firn::formats
