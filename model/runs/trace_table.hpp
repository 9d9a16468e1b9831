#pragma once

#include "model/runs/results.hpp"

namespace firn::model {

using Reading = std::optional<double>;

/// Declares the columns of a list of a run's items, such as the points of its curve.
template <class Item>
class TraceTable {
 public:
  struct Row {
    Column column;
    /// A run has it for every item, or for none.
    Reading (*take)(const Item& item, const Scales& scales);
  };

  TraceTable(std::initializer_list<Row> rows) : rows_(rows) {
    for (const Row& row : rows) columns_.push_back(row.column);
  }

  std::span<const Column> columns() const { return columns_; }

  /// Those of the columns that the items have.
  Traces traces_of(const std::vector<Item>& items, const Scales& scales) const {
    Traces traces;
    for (const auto& [column, take] : rows_) {
      std::vector<double> values;
      for (const Item& item : items) {
        if (const Reading value = take(item, scales)) values.push_back(*value);
      }
      if (!values.empty()) traces[column.name] = std::move(values);
    }
    return traces;
  }

 private:
  std::vector<Row> rows_;
  std::vector<Column> columns_;
};

}  // namespace firn::model
