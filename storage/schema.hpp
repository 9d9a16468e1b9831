#pragma once

#include <span>
#include <string>
#include <vector>

#include "storage/database.hpp"

namespace firn::storage {

/// The columns that the `runs` view shows besides its fixed ones.
struct ViewColumns {
  std::vector<std::string> parameters;
  std::vector<std::string> results;
};

/// Script n turns format n into format n + 1. Released scripts never change.
std::span<const char* const> migrations();

/// Throws std::invalid_argument if the database is another program's, or of a newer format. Only reads.
void check_format(Database& database, std::span<const char* const> scripts = migrations());

/// Brings a database to the newest format, one transaction a step.
void migrate(Database& database, std::span<const char* const> scripts = migrations());

/// Makes the documented views, which hold no data and so need no migrations.
void create_views(Database& database, const ViewColumns& columns);

}  // namespace firn::storage
