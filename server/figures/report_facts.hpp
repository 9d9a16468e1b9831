#pragma once

#include <string>
#include <vector>

#include "firn/v1/studies.pb.h"
#include "storage/studies.hpp"

namespace firn::figures {

/// What a report says about a study apart from its fits and figures. Long tables are cut short, with a note.
struct Facts {
  storage::Study study;
  v1::Study definition;
  v1::Table parameters, summary, provenance;
  std::vector<std::string> warnings;
  std::int64_t broken = 0, elastic = 0;
  std::int64_t broken_with_notch = 0;
  std::int64_t most_realizations = 0;  // with a strength, at one point
  bool has_opening = false, has_load = false, is_impact = false, is_triaxial = false;
  double most_events = 0;  // of a run that has its curve
  std::size_t gauges = 0;
  std::vector<std::string> main_results;
};

/// Throws NotFound.
Facts gather_facts(storage::Database& database, const std::string& study);

/// Keeps the first 200 rows, and notes the command that prints them all.
void cut_short(v1::Table& table, const std::string& command);

}  // namespace firn::figures
