#pragma once

// Maps and lists of samples. The format is told by content, never by the file's name; docs/files.md lists
// the forms. Bad input throws std::invalid_argument, which names the file, the place, the cause and the mend.

#include <filesystem>
#include <string_view>
#include <vector>

#include "formats/cell.hpp"

namespace firn::formats {

/// The most values that a map's header may claim: 512 cubed.
constexpr size_t most_array_values = size_t{1} << 27;

struct Array {
  std::vector<int> shape;      ///< Slowest first: [rows, columns] or [layers, rows, columns].
  std::vector<double> values;  ///< Row by row, from the sample's bottom.
  bool from_image = false;     ///< If so, the values are grey levels from 0 (black) to 1 (white).
};

/// A 2D or 3D map of finite values, none negative, from delimited text, a workbook, .npy, a greyscale PNG or
/// a scan. An image's top row is the sample's top; in the other formats the first row is its bottom.
Array read_map(const std::filesystem::path& path, const ReadOptions& options = {});

/// At least one number, all finite and positive, from one column or one row of text or of a .npy array.
std::vector<double> read_samples(const std::filesystem::path& path, const ReadOptions& options = {});

/// The same from a file's bytes, but for scans; `name` is for messages.
Array parse_map(std::string_view bytes, std::string_view name, const ReadOptions& options = {});
std::vector<double> parse_samples(std::string_view bytes, std::string_view name,
                                  const ReadOptions& options = {});

}  // namespace firn::formats
