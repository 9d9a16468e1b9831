#include "storage/runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "common/activity.hpp"
#include "common/error.hpp"
#include "storage/schema.hpp"

namespace firn::storage {
namespace {

// Seven digits suit a plot; the peak keeps all of its own, so that it equals peak_stress.
std::string traces_json(const Traces& traces, const std::vector<std::string>& order) {
  std::vector<const std::vector<double>*> columns;
  for (const auto& [name, values] : traces) {
    const std::size_t place = std::ranges::find(order, name) - std::begin(order);
    if (place == std::size(order)) throw std::logic_error("the store has no place for a run's " + name);
    columns.resize(std::max(columns.size(), place + 1));
    columns[place] = &values;
  }
  if (traces.empty()) return "[]";
  const std::vector<double>& stress = traces.at("stress");
  const auto peak = std::ranges::max_element(stress) - stress.begin();
  std::string json = "[";
  for (std::ptrdiff_t i = 0; i < std::ssize(stress); ++i) {
    json += i > 0 ? ",[" : "[";
    for (const std::vector<double>* column : columns) {
      if (column == nullptr) {
        json += "null,";
      } else if (i == peak) {
        json += fmt::format("{},", column->at(i));
      } else {
        // Several times faster than fmt, and the store's one writer waits for it.
        char text[32];
        json.append(text,
                    std::to_chars(text, std::end(text), column->at(i), std::chars_format::general, 7).ptr) +=
            ',';
      }
    }
    json.back() = ']';
  }
  return json + "]";
}

Traces parse_traces(const std::string& json, const std::vector<std::string>& order) {
  std::vector<std::vector<double>> columns(order.size());
  for (std::size_t at = json.find('[', 1); at != std::string::npos; at = json.find('[', at)) {
    for (std::vector<double>& column : columns) {
      if (json[at + 1] != 'n') column.push_back(std::strtod(&json[at + 1], nullptr));
      at = json.find_first_of(",]", at + 1);
      if (json.at(at) == ']') break;
    }
  }
  Traces traces;
  for (std::size_t i = 0; i < std::size(columns); ++i) {
    if (!columns[i].empty()) traces.emplace(order[i], std::move(columns[i]));
  }
  return traces;
}

void write_summary(Database& database, std::int64_t run, const Record& summary) {
  static const std::string sql = fmt::format("UPDATE computation SET {} = ?, results = ? WHERE id = ?",
                                             fmt::join(summary_columns(), " = ?, "));
  Rows update = database.query(sql);
  Record others = summary;
  int index = 0;
  for (const std::string_view name : summary_columns()) {
    update.bind(++index, summary[name]);
    others.set(name, {});
  }
  update.bind(++index, others == Record() ? Value() : to_json(others));
  update.bind(++index, run);
  update.next();
}

Record other_results(const Rows& row) {
  return is_missing(row.value(0)) ? Record() : record_from_json(row.text(0));
}

}  // namespace

RunSpec load_spec(Database& database, std::int64_t run) {
  Rows row = database.query(
      "SELECT s.settings, c.seed, c.solver_version, c.lineage FROM computation c JOIN spec s ON s.id = "
      "c.spec WHERE c.id = ?",
      run);
  if (!row.next())
    throw NotFound(fmt::format("there is no run {}; 'firn results NAME' lists a study's runs", run));
  RunSpec spec{record_from_json(row.text(0)), row.integer(1), static_cast<int>(row.integer(2))};
  spec.settings.set("lineage", row.value(3));
  return spec;
}

std::string run_state(Database& database, std::int64_t run) {
  Rows row = database.query("SELECT state FROM computation WHERE id = ?", run);
  return row.next() ? row.text(0) : "";
}

std::string study_of_run(Database& database, std::int64_t run) {
  Rows row = database.query(
      "SELECT s.name FROM member m JOIN study s ON s.id = m.study WHERE m.computation = ?", run);
  return row.next() ? row.text(0) : "";
}

void save_result(Database& database, std::int64_t run, const RunResult& result) {
  write_summary(database, run, result.summary);
  database.run("INSERT INTO artifact VALUES (?, ?, ?, ?, ?)", run,
               traces_json(result.curve, database.list_orders.curve), Blob{result.peak_damage},
               Blob{result.final_damage}, traces_json(result.events, database.list_orders.events));
}

void discard_result(Database& database, std::int64_t run) {
  const std::int64_t queued = database.run(R"sql(
    UPDATE computation SET state = 'queued', attempts = 0, lease = NULL, worker = NULL, started_at = NULL,
      finished_at = NULL, fault = NULL WHERE id = ? AND state = 'done')sql",
                                           run);
  if (queued == 0) return;
  write_summary(database, run, {});
  database.run("DELETE FROM artifact WHERE computation = ?", run);
}

Record load_summary(Database& database, std::int64_t run) {
  static const std::string sql =
      fmt::format("SELECT results, {} FROM computation WHERE id = ?", fmt::join(summary_columns(), ", "));
  Rows row = database.query(sql, run);
  if (!row.next()) return {};
  Record summary = other_results(row);
  int index = 0;
  for (const std::string_view name : summary_columns()) summary.set(name, row.value(++index));
  return summary;
}

RunResult load_result(Database& database, std::int64_t run, bool with_maps) {
  Rows row = database.query(
      "SELECT curve, iif(?, peak_damage, ''), iif(?1, final_damage, ''), ifnull(events, '[]') FROM artifact "
      "WHERE computation = ?",
      with_maps, run);
  if (!row.next()) return {};
  return {load_summary(database, run), parse_traces(row.text(0), database.list_orders.curve), row.text(1),
          row.text(2), parse_traces(row.text(3), database.list_orders.events)};
}

ResultReader::ResultReader(std::vector<std::string> names) : names_(std::move(names)) {
  std::string own;
  int count = 0;
  for (const std::string& name : names_) {
    places_.push_back(has_own_column(name) ? ++count : 0);
    if (places_.back() > 0) own += ", " + name;
  }
  sql_ = fmt::format("SELECT {}{} FROM computation WHERE id = ?",
                     count < std::ssize(names_) ? "results" : "NULL", own);
}

std::vector<Value> ResultReader::read(Database& database, std::int64_t run) const {
  std::vector<Value> values(names_.size());
  Rows row = database.query(sql_, run);
  if (!row.next()) return values;
  const Record others = other_results(row);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = places_[i] > 0 ? row.value(places_[i]) : others[names_[i]];
  return values;
}

Record load_point(Database& database, std::int64_t study, std::int64_t point) {
  Rows row = database.query("SELECT parameters FROM point WHERE study = ? AND number = ?", study, point);
  return row.next() ? record_from_json(row.text(0)) : Record();
}

Record load_point(Database& database, std::int64_t study, std::int64_t point,
                  const std::vector<std::string>& names) {
  Record values;
  for (const std::string& name : names) {
    Rows row =
        database.query("SELECT json_object(?, parameters -> ?1) FROM point WHERE study = ? AND number = ?",
                       name, study, point);
    if (row.next()) values.set(name, record_from_json(row.text(0))[name]);
  }
  return values;
}

std::set<std::string> texts_of_parameter(Database& database, std::int64_t study,
                                         const std::string& parameter) {
  std::set<std::string> texts;
  for (Rows rows = database.query("SELECT DISTINCT json_extract(parameters, ?) AS text FROM point WHERE "
                                  "study = ? AND text IS NOT NULL",
                                  "$." + parameter, study);
       rows.next();) {
    texts.insert(rows.text(0));
  }
  return texts;
}

void fail_as_changed() {
  throw NotFound(
      "the study was replaced or deleted while it was being read, so this output is not whole; try again");
}

void for_each_run(Database& database, std::int64_t study, const std::vector<std::string>& columns,
                  const std::function<void(RunRow&)>& visit) {
  // Sorting the keys alone, first, spares SQLite from sorting whole rows.
  std::vector<std::pair<RunRow, std::int64_t>> keys;  // and each one's position
  for (Rows rows = database.query(
           "SELECT computation, point, realization, state, position FROM member WHERE study = ?", study);
       rows.next();) {
    keys.push_back({{rows.integer(0), rows.integer(1), rows.integer(2), rows.text(3)}, rows.integer(4)});
  }
  std::ranges::stable_sort(keys, {}, [](const auto& key) { return key.first.point; });
  const ResultReader reader(columns);
  const std::int64_t pauses = database.pauses();
  std::int64_t done = 0;
  for (auto [row, position] : keys) {
    report_headway("reading runs", done++, std::ssize(keys));
    if (database.pauses() != pauses) {
      Rows member = database.query(
          "SELECT state FROM member WHERE study = ? AND position = ? AND computation = ? AND point = ?",
          study, position, row.run, row.point);
      if (!member.next()) fail_as_changed();
      row.state = member.text(0);
    }
    row.values = reader.read(database, row.run);
    visit(row);
  }
}

}  // namespace firn::storage
