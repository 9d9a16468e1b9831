#include "storage/backlog.hpp"

#include "storage/queue.hpp"
#include "storage/studies.hpp"

namespace firn::storage {

std::vector<Backlog> backlog(Database& database, std::int64_t most) {
  std::vector<Backlog> waiting;
  for (const Study& study : list_studies(database)) {
    if (study.queued == 0) continue;
    for (const SizeClass& size : queued_sizes(database, study.id)) {
      const std::int64_t runs = database.integer(R"sql(
        SELECT count(*) FROM (SELECT 1 FROM member INDEXED BY member_size
          WHERE study = ? AND state = 'queued' AND memory = ? AND work = ? LIMIT ?))sql",
                                                 study.id, size.memory, size.work, most);
      waiting.push_back({study.name, size.memory, static_cast<double>(size.work), runs});
    }
  }
  return waiting;
}

}  // namespace firn::storage
