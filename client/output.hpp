#pragma once

#include <ostream>

#include <functional>
#include "common/value.hpp"
#include "firn/v1/analysis.pb.h"

// The one layer through which commands print their results.
namespace firn::client {

class Api;

enum class Format { table, csv, json };

/// Prints a table that arrives in pages. CSV and JSON (an array of flat objects) are in SI units and stream;
/// their notes go to standard error, so that `out` holds nothing but data.
class TablePrinter {
 public:
  TablePrinter(Format format, std::ostream& out) : format_(format), out_(out) {}

  void add(const v1::Table& page);
  void finish();

 private:
  Format format_;
  std::ostream& out_;
  v1::Table table_;  // with its rows only for people
  std::vector<std::string> keys_;
  std::int64_t rows_ = 0;
};

/// Prints the table whose pages `fetch` receives, and shows its progress unless its rows are appearing
/// already.
void print_pages(Api& api, Format format,
                 const std::function<void(const std::function<void(const v1::Table&)>&)>& fetch);

void print(const v1::Table& table, Format format);
void print(const v1::Answer& answer, Format format);
/// One object, or one row. The fields of each `later` record follow the others, whose columns so keep their
/// places.
void print(const Record& record, Format format, std::vector<Record> later = {});

/// Prints a message for people: on standard output beside tables, and otherwise on standard error.
void say(const std::string& message, Format format);

}  // namespace firn::client
