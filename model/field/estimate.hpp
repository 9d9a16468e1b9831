#pragma once

#include <array>
#include <string>
#include <vector>

#include "model/field/correlation.hpp"
#include "model/field/map.hpp"
#include "model/field/marginal.hpp"

namespace firn::field {

struct Measured {
  double value = 0;
  double error = 0;  // roughly one standard deviation
};

// The disorder model that fits a map. All but the porosity describe the solid pixels only.
struct Estimate {
  double porosity = 0;
  Measured mean;  // in the map's unit
  // The solid has one value: alpha, cv and the lengths are 0, and a warning says so.
  bool constant = false;

  MarginalFamily marginal = MarginalFamily::log_normal;  // empirical if no other family fits
  double phase_fraction = 0;                             // if two-phase
  Measured alpha;
  Measured cv;  // sqrt(exp(alpha^2) - 1)

  // Of the underlying Gaussian field, in the unit of the pixel size.
  CorrelationFamily correlation = CorrelationFamily::exponential;
  double matern_nu = 0;               // if Matern
  Measured length;                    // the geometric mean over the axes
  std::array<Measured, 3> lengths{};  // 0 along an axis with no two solid neighbours, such as z in 2D

  std::vector<std::string> warnings;
};

// Throws std::invalid_argument for a bad map or pixel size, or too little solid to show a correlation.
Estimate estimate(const Map& map, double pixel_size);

}  // namespace firn::field
