#pragma once

// NumPy's .npy format.

#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include "formats/array.hpp"
#include "formats/number_type.hpp"

namespace firn::formats {

/// Writes float32 `values` of the `shape`, slowest first. Throws as write_file does, and std::logic_error if
/// the shape does not fit the values.
void write_npy(const std::filesystem::path& path, const std::vector<int>& shape,
               std::span<const float> values);

bool is_npy(std::string_view bytes);

struct NpyHeader {
  std::vector<int> shape;
  NumberType type;
  bool fortran_order = false;
  size_t data_start = 0;
};

/// From the file's first bytes. Throws as parse_npy does.
NpyHeader parse_npy_header(std::string_view bytes, std::string_view name, size_t most_values);

/// Any non-empty array of real numbers, in C order; read_map and read_samples add their checks to this.
/// Throws std::invalid_argument. `name` is for messages.
Array parse_npy(std::string_view bytes, std::string_view name);

}  // namespace firn::formats
