#include "model/solver/body/rig.hpp"

#include <numeric>

namespace firn::model {

LoadCell load_on(const std::vector<Hold>& holds) {
  // A traction's travel is its share of the load, and so is in its reaction already.
  double squares = 0;
  for (const Hold& hold : holds) {
    if (acts_by_force(hold.kind)) squares += hold.travel * hold.travel;
  }
  std::vector<double> weights;
  weights.reserve(holds.size());
  for (const Hold& hold : holds) weights.push_back(-hold.travel / (squares > 0 ? squares : 1));
  return [weights = std::move(weights)](std::span<const double> reactions) {
    return std::inner_product(weights.begin(), weights.end(), reactions.begin(), 0.0);
  };
}

}  // namespace firn::model
