#pragma once

#include <span>
#include <string>
#include <vector>

#include "formats/vtk.hpp"

// The map that a command's --output names, in the format of its ending.
namespace firn::client {

/// Throws std::invalid_argument for another ending than .csv, .npy or .vti.
void check_map_file(const std::string& file);

/// `shape` is slowest first, and `name` is what a .vti file calls the values.
void write_map(const std::string& file, const std::vector<int>& shape, const formats::ImageGrid& grid,
               const std::string& name, std::span<const float> values);

}  // namespace firn::client
