#pragma once

#include <string>
#include <vector>

#include "common/value.hpp"

// The factor Y in K = Y σ √(π a), where σ is a test's nominal stress and a its notch_parameter. It is that of
// an even, elastic plate in plane stress. docs/fitting.md has the methods.
namespace firn::model {

/// The columns of a run's results that decide the factor.
const std::vector<std::string>& geometry_columns();

/// The values of those columns that a specimen has, in the form that the functions below take. Similar
/// specimens give equal records. Throws std::invalid_argument if a length that it needs is missing.
Record proportions_of_specimen(const Record& columns);

struct GeometryFactor {
  double value = 0;
  bool from_solver = false;
};

/// From a closed form if the test has one that holds. Throws std::invalid_argument for a specimen that makes
/// no sense, or has no factor.
GeometryFactor geometry_factor(const Record& proportions);

/// From the solver's compliance with a slightly shorter and a slightly longer notch. It takes seconds.
double solved_geometry_factor(const Record& proportions);

}  // namespace firn::model
