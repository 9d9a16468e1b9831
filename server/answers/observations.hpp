#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "firn/v1/analysis.pb.h"
#include "model/parameters/columns.hpp"
#include "server/inference/dataset.hpp"
#include "server/inference/prediction.hpp"
#include "storage/store.hpp"

namespace firn::server {

/// The rows that a statistic may use, and how many were left out.
struct Observations {
  enum class Doubt : char { none, warned, untrusted };

  inference::Dataset data;
  std::vector<model::Column> columns;  // all that the source has
  std::vector<std::string> axes;
  std::vector<Doubt> doubts;               // for each row
  std::vector<std::int64_t> points, runs;  // likewise, of stored runs
  std::vector<std::string> gapped;         // those of them for which rows of measurements were left out
  bool of_runs = true;
  bool of_plates = false;  // all are runs in 2D; known only if the thickness was read
  std::string required;    // such as "peak_stress or size"

  std::int64_t used = 0, censored = 0;  // the latter among the former
  std::int64_t unbroken = 0, disconnected = 0, elastic = 0, failed = 0, unfinished = 0, incomplete = 0,
               repeated = 0, unfit = 0, scalars_only = 0, deeper = 0;
  /// The first `counting_notes` of them are what `count` says.
  std::vector<std::string> notes;
  std::ptrdiff_t counting_notes = 0;

  const model::Column& column(std::string_view name) const { return columns[column_index(columns, name)]; }
  /// Those that suit the numbers of a column of `data`.
  model::UnitNames units_of(const std::string& name) const;
  /// Whether `data` has the column.
  bool has(const std::string& name) const { return std::ranges::count(data.names(), name) > 0; }
  void add_column(model::Column column, std::vector<inference::Cell> cells);
  /// The number of the stored point that all these rows belong to, or else 0.
  std::int64_t point_of(std::span<const std::size_t> rows) const;

  /// Counts all rows as used but those that a fit had to leave out, and says so. Throws std::invalid_argument
  /// if there are no rows.
  void count(std::span<const std::size_t> unfit_rows = {});
};

struct Wanted {
  /// What becomes of a sample that did not break.
  enum class Unbroken {
    left_out,  // where model::counts_for says so
    censored,  // where its value is a lower bound
    taken,     // with every other finished run, as a picture of the runs themselves does
  };

  /// A row that lacks one of these is left out. The first is the quantity under study.
  std::vector<std::string> numbers;
  /// Given the source's column names, returns the others that are needed. The axes always come too.
  std::function<std::vector<std::string>(const std::vector<std::string>& names)> more;
  Unbroken unbroken = Unbroken::left_out;
  /// These come too if the source has them, and a row may lack them.
  std::vector<std::string> also;
  /// A run that several points share counts in each of them, even if `more` names columns.
  bool axes_tell = false;
  /// Leaves out the stored runs that have no curve and no damage maps.
  bool whole_runs = false;
  /// For a statistic of specimens. Plates that differ only in their thickness are then one, unless that
  /// column is asked for, and the points of a curve are refused.
  bool each_sample_once = false;
  /// Axes of measurements that are not needed after all.
  std::vector<std::string> without;
};

inference::Cell to_cell(const Value& value);

/// Reads stored runs or a user's measurements. A run that several points or studies share counts once unless
/// a wanted column tells them apart. Runs with one seed form a cluster. Throws std::invalid_argument, also if
/// no row is left.
Observations observe(storage::Store& store, const v1::DataSource& source, const Wanted& wanted);
/// The same for a source with measurements.
Observations observe_file(const v1::DataSource& source, const Wanted& wanted);

/// Throws std::invalid_argument if `x` is the thickness of plates.
void refuse_plate_thickness(const Observations& observations, const std::string& x);

/// Of some rows. `x` may be empty. Throws std::invalid_argument unless each has a `y` above zero.
std::vector<inference::Specimen> specimens_of(const Observations& observations, const std::string& x,
                                              const std::string& y, const std::vector<std::size_t>& rows);

}  // namespace firn::server
