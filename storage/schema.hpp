#pragma once

#include <span>
#include <string>
#include <vector>

#include "storage/database.hpp"

namespace firn::storage {

/// A column that the `runs` view shows besides its fixed ones.
struct ViewColumn {
  std::string name;
  bool parameter = false;  // or else a result
  Value earlier;           // a parameter's value in the points that were stored without it
  Value earlier_in_3d;     // if that is another
};
struct ViewColumns {
  std::vector<ViewColumn> runs;
  ListOrders lists;
};

/// The results that have a column of their own in `computation`. Any other is in its JSON `results`, so this
/// list never grows.
std::span<const std::string_view> summary_columns();
/// Whether `computation` has a column for a result, or for something that the store records itself.
bool has_own_column(std::string_view result);

/// Script n turns format n into format n + 1. Released scripts never change.
std::span<const char* const> migrations();

/// Throws std::invalid_argument if the database is another program's, or of a newer format. Only reads.
void check_format(Database& database, std::span<const char* const> scripts = migrations());

/// Brings a database to the newest format, one transaction a step.
void migrate(Database& database, std::span<const char* const> scripts = migrations());

/// Makes the documented views, which hold no data and so need no migrations.
void create_views(Database& database, const ViewColumns& columns);

}  // namespace firn::storage
