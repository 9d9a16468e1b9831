#pragma once

// Internal: what ImageJ and OME say of a stack in the description of its first TIFF page.

#include <string_view>

#include "formats/scan/volume.hpp"

namespace firn::formats {

struct TiffDescription {
  double slices = 0;  ///< 0 if it does not say.
  Spacing spacing;
};

/// `resolution` is the page's pixels per unit along x and y. Refuses stacks of channels or of times.
TiffDescription parse_tiff_description(std::string_view text, const std::array<double, 2>& resolution,
                                       std::string_view name);

}  // namespace firn::formats
