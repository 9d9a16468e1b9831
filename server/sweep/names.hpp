#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>

namespace firn::sweep {

/// Any text will do for a name that can be typed as a command's argument and shown on one line.
inline void check_name(const std::string& of_what, const std::string& name) {
  const auto control = [](unsigned char c) { return c < ' ' || c == 0x7f; };
  if (name.empty() || name.size() > 200 || name.front() == '-' || name.front() == ' ' || name.back() == ' ' ||
      std::any_of(name.begin(), name.end(), control)) {
    throw std::invalid_argument(
        "the name of " + of_what +
        " must be one line of 1 to 200 bytes, with no leading hyphen or outer spaces");
  }
}

}  // namespace firn::sweep
