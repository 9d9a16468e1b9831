#include "server/answers/measured_curves.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/rpc/wire.hpp"

namespace firn::server {

std::vector<Traces> curves_in(const v1::MeasuredCurves& measured) {
  if (measured.tests().empty())
    throw std::invalid_argument("the request names measured curves, but has none");
  std::vector<Traces> curves;
  for (const v1::MeasuredCurves::Test& test : measured.tests()) {
    const Traces& curve = curves.emplace_back(rpc::from_wire(test.curve()));
    const auto is_proper = [&](const auto& column) {
      return column.second.size() == curve.begin()->second.size() && !column.second.empty() &&
             std::ranges::all_of(column.second, [](double value) { return std::isfinite(value); });
    };
    if (!std::ranges::all_of(curve, is_proper))
      throw std::invalid_argument("the columns of the curve '" + test.name() +
                                  "' must be finite, and of one length");
  }
  return curves;
}

bool all_have(const std::vector<Traces>& curves, const std::string& name) {
  return std::ranges::all_of(curves, [&](const Traces& curve) { return curve.contains(name); });
}

}  // namespace firn::server
