#pragma once

#include <string>

#include "firn/v1/data.pb.h"

namespace firn::client {

/// A table for people: aligned, in handy units, rounded, without its detail columns, and with its notes
/// below.
std::string text_table(const v1::Table& table);

/// With spaces for control characters, so that nobody's text can steer a terminal.
std::string printable(std::string text);

/// At most `width` characters of UTF-8 text.
std::string clipped(const std::string& text, std::size_t width);

}  // namespace firn::client
