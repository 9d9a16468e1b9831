#pragma once

// What the text of one cell means.

#include <optional>
#include <string>
#include <string_view>

#include "formats/cell.hpp"

namespace firn::formats {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Without leading and trailing blanks, Unicode's included.
std::string_view trim(std::string_view text);

/// With ASCII letters in lower case.
std::string lower(std::string_view text);

/// The finite number that all of `text` spells with the decimal `mark`, '.' or ','. The other mark, a
/// blank or an apostrophe may separate thousands.
std::optional<double> parse_number(std::string_view text, char mark);

/// Whether `text` begins as a number does, like "13 kPa", "<0.5" or "1;2".
bool starts_like_number(std::string_view text);

/// Whether a spreadsheet would run `text` as a formula, once any leading apostrophes are gone.
bool needs_guard(std::string_view text);

/// Classifies an unquoted field. A number is one under either mark, until settle_decimal has run.
Cell make_cell(std::string_view field);

}  // namespace firn::formats
