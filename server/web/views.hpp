#pragma once

#include <span>
#include <vector>

#include "firn/v1/studies.pb.h"
#include "server/core.hpp"
#include "server/statistics/presentation.hpp"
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
Json table_json(const v1::Table& table);
/// A run's `curve` of [x, y] pairs, the `curve_axes` that its test draws, and its `opening_curve` if it has
/// one. Each has about `most` points, with the highest and lowest of each stretch, so that the peak is among
/// them.
Json curves_json(const Traces& curve, const Record& settings, std::size_t most);
/// A running run's phase, figures and curves.
Json progress_json(const v1::RunProgress& progress, const Record& settings);

/// At most `most` indices below `count`, evenly spread, with the first and the last.
std::vector<std::size_t> spread(std::size_t count, std::size_t most);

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
