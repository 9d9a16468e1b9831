#pragma once

#include <vector>

#include "firn/v1/studies.pb.h"
#include "server/answers/presentation.hpp"
#include "server/core.hpp"
#include "server/web/routes.hpp"
#include "storage/studies.hpp"

// What the views share.
namespace firn::web {

using server::Json;
using storage::Database;

Reply json_reply(const Json& json);
Json value_json(const Value& value);
Json record_json(const Record& record);
Json page_json(const Page& page);
/// A running run's phase and figures.
Json progress_json(const v1::RunProgress& progress);

/// The argument `where`, as a list of conditions.
std::vector<std::string> conditions_of(const Request& request);

/// The argument `sort`, which is a column's name, with a minus before it for the largest first.
struct Sorting {
  Sorting(const Request& request, const std::string& usual);

  /// Whether `a` goes first. Missing values go last either way.
  bool operator()(const Value& a, const Value& b) const;

  std::string column;
  bool descending = false;
};

/// The study that the argument `study` names, as it stands. Throws NotFound.
struct StudyState {
  StudyState(Sources& sources, const Request& request);

  storage::Study study;
  v1::Study definition;
  /// Differs between studies, and between submissions of one study that differ.
  std::string identity;
  /// Also changes when a run ends.
  Version version;
};

/// The fits that the study states, then one for each other law that suits its axes.
std::vector<v1::StudyFit> offered_fits(const StudyState& state);

}  // namespace firn::web
