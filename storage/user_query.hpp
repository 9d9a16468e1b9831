#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "common/value.hpp"
#include "storage/store.hpp"

namespace firn::storage {

struct QueryLimits {
  std::chrono::milliseconds time = std::chrono::seconds(10);
  std::int64_t rows = 100'000;
  std::int64_t bytes = 256 << 20;
};

struct QueryResult {
  std::vector<std::string> columns;
  std::vector<std::vector<Value>> rows;
};

/// Runs one SELECT of a user's on a connection of its own. It may read the documented views and nothing
/// else, and has the aggregates stddev(x), median(x) and quantile(x, p). Throws std::invalid_argument for
/// bad or forbidden SQL, and when a limit is passed: a result is whole or absent.
QueryResult run_user_query(const Store& store, const std::string& sql, const QueryLimits& limits = {});

}  // namespace firn::storage
