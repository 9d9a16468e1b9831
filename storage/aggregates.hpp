#pragma once

#include "storage/database.hpp"

namespace firn::storage {

/// Adds stddev(x) (the sample deviation), median(x) and quantile(x, p) (linear between ranks). All skip
/// NULLs.
void add_statistical_aggregates(Database& database);

}  // namespace firn::storage
