#pragma once

#include <string>
#include <string_view>

// Internal: lines of dashes, with which printed tables and data libraries set off a header.
namespace firn::formats {

/// The text with each rule as an empty line. If one stands under a header, so is the description above that
/// header, which may hold any words and numbers.
std::string without_rules(std::string text);

}  // namespace firn::formats
