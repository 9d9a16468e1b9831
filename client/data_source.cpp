#include "client/data_source.hpp"

#include "client/waiting.hpp"
#include "common/rpc/wire.hpp"
#include "formats/table.hpp"

namespace firn::client {

void declare_where(Command& command, std::vector<std::string>* where) {
  command
      .option("--where", where,
              "Keep the runs that meet a condition, such as 'size >= 100 mm and alpha = 0.5'")
      .value_name("CONDITION");
}

void DataArguments::declare(Command& command) {
  command.option("studies", &studies, "Studies, whose runs are pooled").value_name("NAME");
  declare_file(command, "Or your own measurements, as text or .xlsx, with units in the headers");
  declare_where(command, &where);
}

void DataArguments::declare_file(Command& command, const std::string& help) {
  command.option("--csv", &csv, help).value_name("FILE");
  command.option("--column", &columns, "Which of its columns is which, such as 'peak_stress=Strength'")
      .value_name("NAME=HEADER");
  command
      .option("--censored", &censored,
              "Its column that marks the specimens that did not break, or a condition, or none [by its name]")
      .value_name("COLUMN");
  command.option("--failed", &failed, "Or the one that marks those that broke, or a condition")
      .value_name("COLUMN");
  command
      .option("--count", &count,
              "Its column that says how many specimens each row stands for, or none [by its name]")
      .value_name("COLUMN");
}

v1::DataSource DataArguments::source(const Common& common) const {
  if (studies.empty() == csv.empty())
    throw std::invalid_argument("give either the name of a study or --csv FILE");
  if (csv.empty() && !columns.empty())
    throw std::invalid_argument("--column goes with --csv; for a study, use --x and --y");
  if (csv.empty() && !censored.empty())
    throw std::invalid_argument(
        "--censored goes with --csv; a study's unbroken runs are censored without it");
  if (csv.empty() && !(failed + count).empty())
    throw std::invalid_argument(
        "--failed and --count go with --csv; a study has one run a row, with its outcome");
  v1::DataSource source;
  source.mutable_studies()->Add(studies.begin(), studies.end());
  source.mutable_where()->Add(where.begin(), where.end());
  if (csv.empty()) return source;

  const Waiting waiting("reading " + csv, [] { return Headway(); });
  v1::Measurements& measurements = *source.mutable_measurements();
  measurements.set_censored(censored);
  measurements.set_failed(failed);
  measurements.set_count(count);
  measurements.set_file(csv);
  measurements.mutable_renames()->Add(columns.begin(), columns.end());
  read_measurements(csv, common.read_options(), measurements);
  return source;
}

void read_measurements(const std::filesystem::path& file, formats::ReadOptions options,
                       v1::Measurements& measurements) {
  options.listener = [&](const std::string& note) { measurements.mutable_table()->add_notes(note); };
  const formats::Table table = formats::read_table(file, options);
  for (const std::string& header : table.headers) rpc::add_columns(*measurements.mutable_table(), {header});
  for (const formats::Row& row : table.rows) {
    std::vector<Value> cells;
    cells.reserve(row.cells.size());
    for (const formats::Cell& cell : row.cells)
      cells.push_back(cell.is_number() ? Value(cell.number) : cell.is_text() ? Value(cell.text) : Value());
    rpc::add_row(*measurements.mutable_table(), cells);
    measurements.add_lines(row.line);
  }
}

}  // namespace firn::client
