#pragma once

#include <functional>

#include "firn/v1/data.pb.h"
#include "server/results/selection.hpp"

namespace firn::server {

using SendPage = std::function<void(const v1::Table&)>;

/// A row for each run, with the named columns or else all, in pages.
void send_runs(const Selection& selection, const std::vector<std::string>& columns, const SendPage& send);

/// A row for each point, with counts, means and sample deviations, in pages. Each is over the runs that
/// model::counts_for it.
void send_summary(const Selection& selection, const SendPage& send);

/// A row for each point of each finished run's curve, or for each of its events, in pages. `database` is the
/// selection's.
void send_curves(storage::Database& database, const Selection& selection, const SendPage& send);
void send_events(storage::Database& database, const Selection& selection, const SendPage& send);

/// A row for each parameter and result column, with its default, range and meaning.
v1::Table reference_table();

}  // namespace firn::server
