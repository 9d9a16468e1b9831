#include "storage/backlog.hpp"

#include <fmt/core.h>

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

double share_queued_earlier(Database& database, std::int64_t study) {
  constexpr std::int64_t sampled = 500;
  static const std::string sql = fmt::format(R"sql(
    SELECT total(head.work), total(head.work * EXISTS (
      SELECT 1 FROM member m INDEXED BY member_computation JOIN study other ON other.id = m.study
      WHERE m.computation = head.computation AND m.state = 'queued' AND other.owner = own.owner
        AND ({}) < ({})))
    FROM study own, (SELECT computation, work FROM member INDEXED BY member_queue
                     WHERE study = ?1 AND state = 'queued' ORDER BY position LIMIT ?2) head
    WHERE own.id = ?1)sql",
                                             turn_order("other"), turn_order("own"));
  Rows rows = database.query(sql, study, sampled);
  return rows.next() && rows.number(0) > 0 ? rows.number(1) / rows.number(0) : 0;
}

}  // namespace firn::storage
