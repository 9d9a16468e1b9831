#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "firn/v1/analysis.pb.h"
#include "model/parameters/condition.hpp"
#include "model/runs/column_header.hpp"
#include "server/answers/labels.hpp"

namespace firn::server {

/// A laboratory's table, with its headers matched to Firn's names and its numbers in SI. A column is checked
/// only when it is used. Bad input throws std::invalid_argument, which names the file, and the line if there
/// is one. Keeps a reference to the message.
class Measurements {
 public:
  explicit Measurements(const v1::Measurements& file);

  /// Each column under its plain name; and also as it was written, if that differs.
  const std::vector<model::Column>& columns() const { return columns_; }
  /// The columns that are parameters of Firn's and take a few values each.
  std::vector<std::string> axes() const { return axes(true); }
  /// Whether the file is the output of `firn results`, whose state, outcome, run and seed mean what they do
  /// there.
  bool holds_runs() const { return holds_runs_; }
  /// Insists that the column exists, and from then on that it holds numbers.
  void require(const std::string& name);
  /// What a user should know about how the file and these columns were read, after for_each.
  std::vector<std::string> remarks(const std::vector<std::string>& names) const;
  /// Refuses the column if its rows that meet the conditions are the points of one test.
  void refuse_a_curve(const std::string& name, const std::vector<std::string>& where);

  /// `run_out` is whether the file marks the row's specimen as one that did not break. A row that stands for
  /// several specimens is visited for each.
  using Visit = std::function<void(std::int64_t line, const std::vector<Value>&, bool run_out)>;
  void for_each(const std::vector<std::string>& names, const std::vector<std::string>& where,
                const Visit& visit);

 private:
  struct Source {
    model::Header header;
    int position = 0;
  };

  void rename(const std::string& rule, std::vector<model::Header>& headers) const;
  model::Column describe(const model::Header& header, int position) const;
  bool has(const std::string& name) const;
  /// Calls a column of strengths peak_stress, if only one can be meant.
  void find_strengths();
  /// By its plain name, or as it was written.
  std::optional<std::size_t> column_named(const std::string& name) const;
  /// Finds the columns of marks and of counts, which the user may have named.
  void find_marks();
  void find_counts();
  std::vector<double> numbers_at(int position) const;
  const v1::Value& cell_at(int row, std::size_t column) const {
    return file_.table().rows(row).cells(sources_[column].position);
  }
  std::int64_t count_of(int row) const;
  /// Notes that it is used, and finds its scale.
  std::size_t use(const std::string& name);
  std::vector<model::Condition> conditions_of(const std::vector<std::string>& texts);
  bool meets(int row, const std::vector<model::Condition>& conditions);
  std::optional<std::string> unused_columns() const;
  std::string columns_text() const;
  std::string place_of(int row, std::size_t column) const;
  bool knows(const model::Column& column) const { return is_firns() || known_in_any_file(column); }
  bool is_firns() const { return holds_runs_ || holds_tests_; }
  /// The parameters that vary, among those that it knows or those that it does not.
  std::vector<std::string> axes(bool known) const;
  double scale_of(std::size_t column) const;
  Value read(int row, std::size_t column, double scale) const;

  const v1::Measurements& file_;
  bool holds_runs_ = false, holds_tests_ = false;  // the latter is the output of `firn measure`
  std::vector<model::Column> columns_;
  std::vector<Labels> labels_;   // one for each position
  std::vector<Source> sources_;  // one for each column
  std::vector<std::string> assumptions_;
  std::map<std::size_t, double> scales_;  // of the columns that are used
  std::optional<std::size_t> marks_, counts_;
  std::vector<std::string> marking_;  // the condition that stands in for a column of marks, if any
  bool marks_failures_ = false;
};

}  // namespace firn::server
