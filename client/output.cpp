#include "client/output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include <sys/stat.h>
#include <unistd.h>
#include "client/api.hpp"
#include "client/text_table.hpp"
#include "common/rpc/wire.hpp"
#include "formats/csv.hpp"

namespace firn::client {

void TablePrinter::add(const v1::Table& page) {
  if (format_ == Format::table) return table_.MergeFrom(page);
  table_.mutable_notes()->MergeFrom(page.notes());
  if (!page.columns().empty()) {
    std::vector<formats::CsvValue> header;
    for (const v1::Column& column : page.columns()) {
      header.emplace_back(column.name());
      // A query can name two columns alike, and a JSON object would keep only one.
      std::string key = to_json(Value(column.name()));
      for (int copy = 2; std::find(keys_.begin(), keys_.end(), key) != keys_.end(); ++copy) {
        key = to_json(Value(column.name() + ":" + std::to_string(copy)));
      }
      keys_.push_back(key);
    }
    if (format_ == Format::csv) out_ << formats::csv_row(header);
  }
  for (const v1::Row& row : page.rows()) {
    if (format_ == Format::csv) {
      std::vector<formats::CsvValue> cells(row.cells_size());
      std::transform(row.cells().begin(), row.cells().end(), cells.begin(),
                     [](const v1::Value& cell) { return formats::csv_value(rpc::from_wire(cell)); });
      out_ << formats::csv_row(cells);
      continue;
    }
    std::string object = rows_++ == 0 ? "[\n{" : ",\n{";
    for (int i = 0; i < row.cells_size(); ++i) {
      object.append(i == 0 ? "" : ", ")
          .append(keys_.at(i))
          .append(": ")
          .append(to_json(rpc::from_wire(row.cells(i))));
    }
    out_ << object << '}';
  }
}

void TablePrinter::finish() {
  if (format_ == Format::table) {
    out_ << text_table(table_);
    return;
  }
  if (format_ == Format::json) out_ << (rows_ == 0 ? "[]\n" : "\n]\n");
  for (const std::string& note : table_.notes()) std::cerr << "note: " << printable(note) << "\n";
}

void print_pages(Api& api, Format format, const std::function<void(const Api::Receive<v1::Table>&)>& fetch) {
  TablePrinter printer(format, std::cout);
  const auto gather = [&] { fetch([&](const v1::Table& page) { printer.add(page); }); };
  struct stat output {};
  const bool to_a_file = fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode);
  format == Format::table || to_a_file ? api.attend("reading the results", gather) : gather();
  printer.finish();
}

void print(const v1::Table& table, Format format) {
  TablePrinter printer(format, std::cout);
  printer.add(table);
  printer.finish();
}

void print(const v1::Answer& answer, Format format) {
  if (format == Format::json) std::cout << answer.json() << "\n";
  if (format == Format::csv) print(answer.flat(), format);
  for (int i = 0; format == Format::table && i < answer.tables_size(); ++i) {
    std::cout << (i == 0 ? "" : "\n") << text_table(answer.tables(i));
  }
}

void print(const Record& record, Format format, std::vector<Record> later) {
  v1::Table table;
  v1::Row& row = *table.add_rows();
  std::vector<std::string> fields;
  later.insert(later.begin(), record);
  for (const Record& part : later) {
    for (const auto& [name, value] : part) {
      rpc::add_columns(table, {name});
      *row.add_cells() = rpc::to_wire(value);
      fields.push_back(to_json(Value(name)) + ":" + to_json(value));
    }
  }
  if (format == Format::json) {
    std::cout << fmt::format("{{{}}}\n", fmt::join(fields, ","));
    return;
  }
  print(table, format);
}

void say(const std::string& message, Format format) {
  (format == Format::table ? std::cout : std::cerr) << printable(message) << std::endl;
}

}  // namespace firn::client
