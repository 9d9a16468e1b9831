#pragma once

// Internal: TIFF and BigTIFF, through libtiff. Levels are the stored ones, whatever colours they are shown
// in.

#include <string_view>

#include "formats/scan/volume.hpp"

namespace firn::formats {

bool is_tiff(std::string_view head);

/// Each page is a slice.
Volume open_tiff(const std::filesystem::path& path, const ReadOptions& options);

/// One file of a series, whose description may be the whole series'.
Volume open_tiff_slice(const std::filesystem::path& path, const ReadOptions& options);

}  // namespace firn::formats
