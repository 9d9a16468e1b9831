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

/// The share of a study's queued work that one of its owner's studies with an earlier turn has queued too.
/// It is taken from the head of the queue, which bounds the cost.
double share_queued_earlier(Database& database, std::int64_t study);

}  // namespace firn::storage
