#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace firn::field::detail {

// Refuses bad input. Conditions say what is valid, so that a NaN fails them.
template <typename... Args>
void require(bool valid, fmt::format_string<Args...> message, Args&&... args) {
  if (!valid) throw std::invalid_argument(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace firn::field::detail
