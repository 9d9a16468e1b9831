#pragma once

#include <array>
#include <string>
#include <vector>

#include "server/inference/model.hpp"

namespace firn::inference::detail {

/// One of the accounts of strength against size among which a prediction must doubt. Each is a distribution.
struct Rival {
  Model model;
  std::string curve;  ///< Its law of size; several rivals share one.
  std::size_t curve_parameters = 0;
  bool scatter_changes = false;
  std::array<double, 3> priors{};  ///< By Notches.
};

const std::vector<Rival>& rivals();

}  // namespace firn::inference::detail
