#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "server/answers/observations.hpp"
#include "server/inference/summary.hpp"

// What the answers share in showing their figures. A figure that is not finite is null in JSON, missing in a
// table, and a dash or ∞ in text.
namespace firn::server {

using Json = nlohmann::ordered_json;

Value figure(double number);
Value to_value(const inference::Cell& cell);
/// In the handy one of `units`, without its name.
std::string figure_text(double number, const model::UnitNames& units = {}, int digits = 4);
std::string interval_text(const inference::Interval& interval, const model::UnitNames& units = {});
/// Such as "alpha = 0.5, size = 100 mm", or "all".
std::string group_text(const Observations& observations, const inference::Group& group);

/// Such as "+1.5 %".
std::string percent_text(double share);
/// Such as "value (kPa)".
std::string heading(const std::string& name, const model::UnitNames& units);
/// Such as "95 % interval".
std::string interval_heading(double confidence);

/// Numbers the reasons that a table's cells refer to.
class Footnotes {
 public:
  /// Such as "[1]".
  std::string mark(const std::string& reason);
  void add_to(v1::Table& table) const;

 private:
  std::vector<std::string> reasons_;
};

/// To the answer's first table, and to its flat one.
void add_notes(v1::Answer& answer, const std::vector<std::string>& cautions,
               const Observations& observations);

Json to_json(const inference::Group& group);
Json to_json(const inference::Interval& interval);
/// The counts of rows used and left out.
Json counts_json(const Observations& observations);
std::string dump(const Json& json);

}  // namespace firn::server
