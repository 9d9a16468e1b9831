#pragma once

// Internal: what TIFF itself, ImageJ and OME say of a stack on its first page.

#include <string_view>

#include "formats/scan/volume.hpp"

namespace firn::formats {

/// A page's pixels per unit, along x and y.
struct Resolution {
  double x = 0, y = 0;
  bool per_centimetre = false;
};

struct TiffDescription {
  double slices = 0;  ///< 0 if it does not say.
  /// Its slices are all of its pages, and any that it lacks are in other files.
  bool counts_pages = false;
  Spacing spacing;
  Calibration calibration;
};

/// Refuses stacks of channels, of times or of several images.
TiffDescription parse_tiff_description(std::string_view text, const Resolution& resolution,
                                       std::string_view name, const ReadOptions& options = {});

}  // namespace firn::formats
