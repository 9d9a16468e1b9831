#pragma once

// Internal: what says how a raw volume is laid out. `head` is the start of a file, and `name` is for
// messages.

#include <string_view>

#include "formats/scan/raw.hpp"

namespace firn::formats {

bool is_nrrd(std::string_view head);
RawLayout parse_nrrd(std::string_view head, std::string_view name);

/// A .mhd or .mha file.
bool is_metaimage(std::string_view head);
RawLayout parse_metaimage(std::string_view head, std::string_view name);

/// From the shape and the type in `options`. The file's size can stand in for a type of 8 or 16 bits.
RawLayout given_layout(const std::filesystem::path& path, const ReadOptions& options);

}  // namespace firn::formats
