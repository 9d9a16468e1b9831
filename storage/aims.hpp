#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "storage/studies.hpp"

// Points that get realizations in stages, for a precise mean or for a tail. The store knows when all that a
// point has are done; the rule is the server's. Changes belong inside Store::write.
namespace firn::storage {

struct AimedPoint {
  std::int64_t study = 0, point = 0;
  std::string seed_key;
  std::int64_t spec = 0;
  int solver_version = 0;
  std::int64_t realizations = 0, unfinished = 0;
  std::optional<double> precision;  // when its runs were last all done
};

/// A point whose runs are all done, and have not been judged since.
std::optional<AimedPoint> next_due_point(Database& database);

/// Records the judgement of a due point, and gives it further runs with these seeds. They are queued, unless
/// its study was cancelled or imported, and has not been retried since.
void judge_point(Database& database, const AimedPoint& point, std::optional<double> precision,
                 const std::vector<std::int64_t>& seeds, const Descents& descents = {});

std::vector<AimedPoint> aimed_points(Database& database, std::int64_t study);

/// What a study's points may yet add.
struct Reserve {
  std::int64_t runs = 0;
  double work = 0;
};

/// Those of them that are known beforehand.
Reserve planned_runs(Database& database, std::int64_t study);

}  // namespace firn::storage
