#include "storage/runs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/error.hpp"

namespace firn::storage {
namespace {

constexpr std::string_view summary[] = {"outcome",
                                        "stop_reason",
                                        "peak_stress",
                                        "peak_strain",
                                        "modulus",
                                        "first_damage_stress",
                                        "work_to_failure",
                                        "bonds",
                                        "steps",
                                        "time_step",
                                        "broken_bonds_at_peak",
                                        "mean_damage_at_peak",
                                        "max_damage_at_peak",
                                        "broken_bonds",
                                        "mean_damage",
                                        "max_damage",
                                        "crack_x",
                                        "crack_y",
                                        "crack_z",
                                        "crack_through_notch",
                                        "warnings",
                                        "simd_target",
                                        "threads",
                                        "wall_time"};

// Seven digits suit a plot; the peak keeps all of its own, so that it equals peak_stress.
std::string curve_json(const RunResult& result) {
  const auto peak = std::max_element(result.stress.begin(), result.stress.end()) - result.stress.begin();
  std::string json = "[";
  for (std::ptrdiff_t i = 0; i < std::ssize(result.stress); ++i) {
    if (i > 0) json += ',';
    fmt::format_to(std::back_inserter(json), fmt::runtime(i == peak ? "[{},{}]" : "[{:.7g},{:.7g}]"),
                   result.strain.at(i), result.stress[i]);
  }
  return json + "]";
}

void parse_curve(const std::string& json, RunResult& result) {
  for (std::size_t at = json.find('[', 1); at != std::string::npos; at = json.find('[', at + 1)) {
    char* comma = nullptr;
    result.strain.push_back(std::strtod(&json[at + 1], &comma));
    result.stress.push_back(std::strtod(comma + 1, nullptr));
  }
}

}  // namespace

std::span<const std::string_view> summary_columns() { return summary; }

RunSpec load_spec(Database& database, std::int64_t run) {
  Rows row = database.query(
      "SELECT s.settings, c.seed, c.solver_version FROM computation c JOIN spec s ON s.id = c.spec WHERE "
      "c.id = ?",
      run);
  if (!row.next())
    throw NotFound(fmt::format("there is no run {}; 'firn results NAME' lists a study's runs", run));
  return {record_from_json(row.text(0)), row.integer(1), static_cast<int>(row.integer(2))};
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
  static const std::string sql =
      fmt::format("UPDATE computation SET {} = ? WHERE id = ?", fmt::join(summary, " = ?, "));
  Rows update = database.query(sql);
  int index = 0;
  for (const std::string_view name : summary) update.bind(++index, result.summary[name]);
  update.bind(++index, run);
  update.next();
  database.run("INSERT INTO artifact VALUES (?, ?, ?, ?)", run, curve_json(result), Blob{result.peak_damage},
               Blob{result.final_damage});
}

RunResult load_result(Database& database, std::int64_t run, bool with_maps) {
  static const std::string sql = fmt::format(
      "SELECT curve, iif(?, peak_damage, ''), iif(?1, final_damage, ''), {} "
      "FROM computation c JOIN artifact a ON a.computation = c.id WHERE c.id = ?",
      fmt::join(summary, ", "));
  Rows row = database.query(sql, with_maps, run);
  if (!row.next()) return {};
  RunResult result{.peak_damage = row.text(1), .final_damage = row.text(2)};
  parse_curve(row.text(0), result);
  int index = 3;
  for (const std::string_view name : summary) result.summary.set(name, row.value(index++));
  return result;
}

std::vector<Record> load_points(Database& database, std::int64_t study) {
  std::vector<Record> points;
  for (Rows rows = database.query("SELECT parameters FROM point WHERE study = ? ORDER BY number", study);
       rows.next();) {
    points.push_back(record_from_json(rows.text(0)));
  }
  return points;
}

Record load_point(Database& database, std::int64_t study, std::int64_t point) {
  Rows row = database.query("SELECT parameters FROM point WHERE study = ? AND number = ?", study, point);
  return row.next() ? record_from_json(row.text(0)) : Record();
}

void for_each_run(Database& database, std::int64_t study, const std::vector<std::string>& columns,
                  const std::function<void(RunRow&)>& visit) {
  // Sorting the keys alone, first, spares SQLite from sorting whole rows.
  std::vector<RunRow> keys;
  for (Rows rows =
           database.query("SELECT computation, point, realization, state FROM member WHERE study = ?", study);
       rows.next();) {
    keys.push_back({rows.integer(0), rows.integer(1), rows.integer(2), rows.text(3)});
  }
  std::stable_sort(keys.begin(), keys.end(),
                   [](const RunRow& a, const RunRow& b) { return a.point < b.point; });
  const std::string sql = fmt::format("SELECT {} FROM computation WHERE id = ?", fmt::join(columns, ", "));
  for (RunRow row : keys) {
    if (Rows values = database.query(sql, row.run); values.next()) {
      row.values.reserve(columns.size());
      for (int i = 0; i < values.columns(); ++i) row.values.push_back(values.value(i));
    }
    visit(row);
  }
}

}  // namespace firn::storage
