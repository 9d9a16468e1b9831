#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "common/complaints.hpp"
#include "firn/v1/studies.pb.h"
#include "storage/studies.hpp"

namespace firn::sweep {

struct Limits {
  std::int64_t runs = 2'000'000;
  std::int64_t run_memory = std::int64_t{16} << 30;
};

struct Expansion {
  storage::NewStudy study;                     // without an owner
  v1::Plan plan;                               // without what only the store and the workers know
  std::map<std::string, std::string> digests;  // of each file, by its path
};

/// Checks a study whole and resolves all its runs, with the defaults of its edition. Throws
/// std::invalid_argument, which names the place or the point, the cause and the mend of each error,
/// beginning with those in `complaints`.
Expansion expand(const v1::SubmitRequest& request, const Limits& limits, Complaints complaints = {});

}  // namespace firn::sweep
