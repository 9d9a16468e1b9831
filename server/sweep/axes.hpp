#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/complaints.hpp"
#include "firn/v1/studies.pb.h"
#include "model/parameters/parameters.hpp"

namespace firn::sweep {

/// The combinations of values that a study gives: each case in turn, times every list and range.
class Axes {
 public:
  /// Parses every value, and leaves out those that it complains of. A complaint begins with its origin.
  Axes(const v1::Study& study, std::int64_t most_combinations, Complaints& complaints);

  /// Whether a setting that was left out may shape the sample, so that its points would only mislead.
  bool lacks_geometry() const { return lacks_geometry_; }
  bool lacks_settings() const { return lacks_settings_; }
  /// The study's own parameters that every case gives another value.
  const std::vector<std::string>& overridden() const { return overridden_; }

  double combinations() const;
  bool has_formulas() const { return has_formulas_; }
  /// The parameters that take more than one value, in the study's order.
  std::vector<std::string> varying() const;
  void for_each(const std::function<void(const model::Given& given)>& visit) const;

 private:
  struct Axis {
    std::string name;
    std::vector<Value> values;
    std::vector<std::shared_ptr<const model::Formula>> formulas;  // for each value, or null
  };
  /// Without values if none is good.
  static Axis axis_of(const v1::Setting& setting, std::int64_t most, Complaints& complaints);
  using Block = std::vector<Axis>;

  std::vector<Block> blocks_;  // one for each case
  bool has_formulas_ = false, lacks_geometry_ = false, lacks_settings_ = false;
  std::vector<std::string> overridden_;
};

/// Rethrows bad input with its place before it.
template <class Work>
auto at_origin(const std::string& origin, Work work) {
  try {
    return work();
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(origin.empty() ? error.what() : origin + ": " + error.what());
  }
}

}  // namespace firn::sweep
