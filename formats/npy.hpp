#pragma once

// NumPy's .npy format.

#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include "formats/array.hpp"

namespace firn::formats {

/// Writes float32 `values` of the `shape`, slowest first. Throws as write_file does, and std::logic_error if
/// the shape does not fit the values.
void write_npy(const std::filesystem::path& path, const std::vector<int>& shape,
               std::span<const float> values);

bool is_npy(std::string_view bytes);

/// Any non-empty array of real numbers, in C order; read_map and read_samples add their checks to this.
/// Throws std::invalid_argument. `name` is for messages.
Array parse_npy(std::string_view bytes, std::string_view name);

}  // namespace firn::formats
