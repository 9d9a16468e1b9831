#pragma once

#include <string>
#include <vector>

#include "server/answers/observations.hpp"

namespace firn::server {

inline const std::string geometry_factor_column = "geometry_factor";

/// What `add_geometry_factors` can use, if the source has it.
std::vector<std::string> columns_for_geometry();

struct Geometry {
  /// The factor of one shape of specimen.
  struct Shape {
    std::size_t row = 0;  // the first with it
    std::string source;   // "closed form", "solver" or "given"
  };

  std::string x;  // the column of notch lengths
  std::vector<Shape> shapes;
};

/// Gives the rows the column geometry_factor, unless they have it. Without an `x`, each row's notch is that
/// of its own test. Throws std::invalid_argument.
Geometry add_geometry_factors(Observations& observations, const std::string& x);

}  // namespace firn::server
