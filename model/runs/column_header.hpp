#pragma once

#include <optional>
#include <string>

#include "model/parameters/columns.hpp"

namespace firn::model {

/// A column's header in a user's file: "Peak stress (kPa)", "size [mm]", "size / mm", "size in mm",
/// "size_mm".
struct Header {
  std::string written;
  std::string stem;  // as written, without the unit
  std::string name;  // the stem in lower case, with underscores between its words
  std::string unit_text;
  std::optional<Quantity> unit;  // if the text is a known unit
};

/// A laboratory's file may have had a column "test" or "span" before Firn did, and must read as it did then.
/// So the later names are Firn's only in files that Firn wrote.
inline bool known_in_any_file(const Column& column) { return column.edition == 0; }

Header parse_header(const std::string& written);

/// With full-width letters and brackets as their ASCII twins, and no-break spaces and line breaks as spaces.
std::string narrowed(const std::string& text);

}  // namespace firn::model
