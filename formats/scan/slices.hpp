#pragma once

// Internal: scans that come as a picture for each slice.

#include "formats/scan/volume.hpp"

namespace firn::formats {

Volume open_png(const std::filesystem::path& path);

/// The directory's one series of numbered TIFF or PNG files, in the order of their numbers.
Volume open_slices(const std::filesystem::path& directory, const ReadOptions& options);

}  // namespace firn::formats
