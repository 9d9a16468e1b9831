#pragma once

#include <stdexcept>

// Bad input is a std::invalid_argument anywhere in Firn, and ends a command with status 2. Any other
// exception is a failure, and ends it with status 1. A message names the cause and the mend.
namespace firn {

struct NotFound : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// The token is missing or unknown.
struct Unauthenticated : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// The token does not allow this.
struct Denied : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// A disk is full, or a stated limit is reached. Trying later may work.
struct Exhausted : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Ctrl-C. It ends a command with the status that shells report for it.
struct Interrupted : std::runtime_error {
  static constexpr int status = 130;
  Interrupted() : std::runtime_error("interrupted") {}
};

/// The server is out of reach.
struct Unavailable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace firn
