#pragma once

#include <string>
#include <vector>

#include "firn/v1/analysis.pb.h"
#include "model/parameters/columns.hpp"
#include "server/analysis/dataset.hpp"
#include "storage/store.hpp"

namespace firn::server {

/// The rows that a statistic may use, and how many were left out.
struct Observations {
  analysis::Dataset data;
  std::vector<model::Column> columns;  // all that the source has
  std::vector<std::string> axes;
  std::int64_t unbroken = 0, failed = 0, unfinished = 0, incomplete = 0, repeated = 0;
  std::vector<std::string> notes;

  const model::Column& column(std::string_view name) const { return columns[column_index(columns, name)]; }
};

struct Wanted {
  /// A row that lacks one of these is left out. The first is the quantity under study.
  std::vector<std::string> numbers;
  /// Given the source's column names, returns the others that are needed. The axes always come too.
  std::function<std::vector<std::string>(const std::vector<std::string>& names)> more;
  /// Takes every finished run, as a picture of the runs themselves does.
  bool with_unbroken = false;
};

/// Reads stored runs or a user's measurements. Runs count as model::counts_for says; a run that several
/// points or studies share counts once unless a wanted column tells them apart. Runs with one seed form a
/// cluster. Throws std::invalid_argument, also if no row is left.
Observations observe(storage::Store& store, const v1::DataSource& source, const Wanted& wanted);

}  // namespace firn::server
