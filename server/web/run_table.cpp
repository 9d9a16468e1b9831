#include "server/web/run_table.hpp"

#include <fmt/core.h>

#include <map>

#include "common/error.hpp"
#include "common/lists.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"
#include "server/results/selection.hpp"
#include "server/results/stored.hpp"

namespace firn::web {
namespace {

const model::Column& stored_column(const std::string& name) {
  return model::find_column(name == "strength" ? "peak_stress" : name);
}

std::int64_t whole(const Value& number) { return static_cast<std::int64_t>(std::get<double>(number)); }

}  // namespace

RunTable::RunTable(Sources& sources, const Request& request, std::int64_t page_size)
    : sources_(sources), request_(request) {
  const bool in_queue_order = request.text("sort").empty() && request.text("where").empty();
  sources.core.store.read([&](Database& db) {
    study_ = require_study(db, request.text("study"));
    filter_ = {study_.id, request.integer("point", 0, 1), request.text("state")};
    if (const std::string key = request.text("key");
        !key.empty() && (filter_.point = find_point(db, study_.id, key, filter_.point)) == 0) {
      throw NotFound(
          fmt::format("the study '{}' has been submitted again since this address was made, and no longer "
                      "has this point; its results list its points",
                      study_.name));
    }
    choose_columns(db);
    if (!in_queue_order) return;
    page_.emplace(request, count_runs(db, filter_), page_size);
    runs_ = list_runs(db, filter_, page_->first, page_->end - page_->first);
  });
  if (in_queue_order) return;
  StudyState state(sources, request);
  state.version.text += fmt::format("-{}", study_.running);
  const std::string key = fmt::format("{} {} {}\n{}\n{}", state.identity, filter_.point, filter_.state,
                                      request.text("sort"), request.text("where"));
  const auto order = [&] {
    return sources.core.store.read([&](Database& db) { return ordered(db, Sorting(request, "point")); });
  };
  const auto all = sources.orders.get(key, state.version, order).result;
  page_.emplace(request, std::ssize(*all), page_size);
  runs_.assign(all->begin() + page_->first, all->begin() + page_->end);
}

void RunTable::choose_columns(Database& db) {
  const server::Selection selection(db, {study_.name}, {});
  main_results_ = selection.main_results();
  const auto add = [&](const std::string& name) {
    stored_column(name);
    add_once(columns_, name);
  };
  columns_ = {"run", "strength", "state"};
  if (filter_.point == 0) {
    add("point");
    std::ranges::for_each(study_.axes, add);
  }
  add("realization");
  if (selection.has_tail()) add("level");
  for (const std::string& name : main_results_) {
    if (name != "peak_stress" && name != "peak_strain") add(name);
  }
  if (filter_.point == 0) add("wall_time");
  std::ranges::for_each(request_.list("columns"), add);
}

// A result that means nothing without a break is neither shown nor sorted by.
Value RunTable::shown(const std::string& name, Value stored, const Value& outcome) const {
  const model::Column& column = stored_column(name);
  const bool is_main = name == "strength" || std::ranges::count(main_results_, name) > 0;
  return is_main && !model::counts_for(column.name, outcome) ? Value()
                                                             : server::as_declared(column, std::move(stored));
}

std::vector<storage::RunRow> RunTable::ordered(Database& db, const Sorting& sorting) const {
  std::vector<storage::RunRow> runs;
  const auto keep = [&](const std::vector<Value>& row) {
    storage::RunRow run{whole(row[0]), whole(row[1]), whole(row[2]), to_text(row[3])};
    if ((filter_.point != 0 && run.point != filter_.point) ||
        (!filter_.state.empty() && run.state != filter_.state))
      return;
    run.values = {shown(sorting.column, row[5], row[4])};
    runs.push_back(std::move(run));
  };
  server::Selection(db, {study_.name}, conditions_of(request_))
      .for_each({"run", "point", "realization", "state", "outcome", stored_column(sorting.column).name},
                keep);
  std::ranges::stable_sort(runs, sorting,
                           [](const storage::RunRow& run) -> const Value& { return run.values[0]; });
  return runs;
}

void RunTable::for_each(const std::vector<std::string>& more,
                        const std::function<void(const std::vector<Value>&)>& visit) const {
  std::vector<std::string> names = columns_, results{"outcome"};
  names.insert(names.end(), more.begin(), more.end());
  for (const std::string& name : names) {
    const std::string& stored = stored_column(name).name;
    if (std::ranges::count(model::result_columns(), stored, &model::Column::name) > 0)
      results.push_back(stored);
  }
  const storage::ResultReader reader(results);
  sources_.core.store.read([&](Database& db) {
    std::map<std::int64_t, Record> points;
    for (const storage::RunRow& run : runs_) {
      const auto [point, fresh] = points.try_emplace(run.point);
      if (fresh) {
        const Record all = server::point_of(db, study_.id, run.point);
        for (const std::string& name : names) point->second.set(name, all[name]);
      }
      Record row = point->second;
      row.set("study", study_.name);
      row.set("run", static_cast<double>(run.run));
      row.set("point", static_cast<double>(run.point));
      row.set("realization", static_cast<double>(run.realization));
      row.set("state", run.state);
      const std::vector<Value> values = reader.read(db, run.run);
      for (std::size_t i = 0; i < results.size(); ++i) row.set(results[i], values[i]);
      std::vector<Value> cells;
      cells.reserve(names.size());
      for (const std::string& name : names)
        cells.push_back(shown(name, row[stored_column(name).name], values[0]));
      visit(cells);
    }
  });
}

}  // namespace firn::web
