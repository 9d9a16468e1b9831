#pragma once

#include <vector>

#include "model/field/marginal.hpp"

namespace firn::field::detail {

// How a marginal distorts correlation: the double integral of Shegufta and Zaiser (arXiv:2512.10603,
// section 2.2), which gives the property's correlation from the Gaussian field's. Increasing on [0, 1].
class Distortion {
 public:
  Distortion() = default;  // none
  // Throws std::invalid_argument if the marginal has no finite variance.
  explicit Distortion(const Marginal& marginal);

  double to_property(double gaussian) const;
  double to_gaussian(double property) const;

 private:
  std::vector<double> gaussian_{0, 1};
  std::vector<double> property_{0, 1};
};

// Refuses a property correlation whose Gaussian counterpart has too much negative spectrum.
void require_reachable(double negative_share);

}  // namespace firn::field::detail
