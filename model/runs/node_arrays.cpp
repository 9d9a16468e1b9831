#include "model/runs/node_arrays.hpp"

namespace firn::model {
namespace {

NodeArray factors(const char* name, PropertyIndex index, Property Sample::*property) {
  return {{name}, index, [property](const Sample& sample) {
            std::vector<float> values = (sample.*property).factors;
            values.resize(sample.lattice.nodes(), 1.0F);
            return values;
          }};
}

}  // namespace

const std::vector<NodeArray>& node_arrays() {
  static const std::vector<NodeArray> table{
      factors("modulus", modulus, &Sample::youngs_modulus), factors("density", density, &Sample::density),
      factors("critical_stretch", critical_stretch, &Sample::critical_stretch),
      factors("tensile_strength", tensile_strength, &Sample::tensile_strength)};
  return table;
}

}  // namespace firn::model
