#pragma once

#include <functional>
#include <optional>

#include "server/web/views.hpp"
#include "storage/browse.hpp"

namespace firn::web {

/// A study's runs as the page lists them. Besides the columns of 'firn results' there is `strength`, which is
/// the peak stress of a run that broke. Bad arguments throw std::invalid_argument.
class RunTable {
 public:
  /// Keeps the references. Takes the arguments `point`, `state`, `where`, `sort`, `columns` and `page`.
  RunTable(Sources& sources, const Request& request, std::int64_t page_size);

  /// The number that the point of the request has now, or 0 for all.
  std::int64_t point() const { return filter_.point; }
  const storage::Study& study() const { return study_; }
  const Page& page() const { return *page_; }
  const std::vector<storage::RunRow>& runs() const { return runs_; }
  /// The strength, the axes, the test's main results, and those that were asked for.
  const std::vector<std::string>& columns() const { return columns_; }
  /// Visits the page's runs with the values of `columns` and then `more`.
  void for_each(const std::vector<std::string>& more,
                const std::function<void(const std::vector<Value>&)>& visit) const;

 private:
  void choose_columns(Database& db);
  std::vector<storage::RunRow> ordered(Database& db, const Sorting& sorting) const;
  Value shown(const std::string& name, Value stored, const Value& outcome) const;

  Sources& sources_;
  const Request& request_;
  storage::Study study_;
  storage::RunFilter filter_;
  std::vector<std::string> columns_, main_results_;
  std::optional<Page> page_;
  std::vector<storage::RunRow> runs_;
};

}  // namespace firn::web
