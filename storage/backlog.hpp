#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "storage/database.hpp"

namespace firn::storage {

/// A study's queued runs of one size.
struct Backlog {
  std::string study;
  std::int64_t memory = 0;
  double work = 0;
  std::int64_t runs = 0;
};

/// Of every study. Each count stops at `most`, which bounds the cost.
std::vector<Backlog> backlog(Database& database, std::int64_t most);

}  // namespace firn::storage
