#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace firn::inference {

/// Missing, a number in SI units, or text.
using Cell = std::variant<std::monostate, double, std::string>;

/// A value for each of some columns.
using Group = std::vector<std::pair<std::string, Cell>>;

/// Null if the group has no such column.
const Cell* cell_in(const Group& group, std::string_view column);

/// Rows with the same cluster share a random field. A row without one is independent of all others.
using Cluster = std::optional<std::int64_t>;

/// Named columns of equal length, one row a run. Bad input throws std::invalid_argument, whose
/// message counts rows from 1. Const members are safe to call from several threads.
class Dataset {
 public:
  /// The first column sets the number of rows. NaN is stored as missing.
  void add_column(std::string name, std::vector<Cell> cells);

  /// One entry a row; call it after adding a column.
  void set_clusters(std::vector<Cluster> clusters);

  /// Likewise. A censored row is of a sample that did not break, which only distributions can use.
  void set_censored(std::vector<bool> censored);

  std::size_t rows() const { return columns_.empty() ? 0 : columns_.front().size(); }
  const std::vector<std::string>& names() const { return names_; }
  const std::vector<Cell>& column(std::string_view name) const;
  Cluster cluster(std::size_t row) const { return clusters_.empty() ? Cluster() : clusters_[row]; }

  bool is_censored(std::size_t row) const { return !censored_.empty() && censored_[row]; }

  /// A column in which every cell must be a finite number.
  std::vector<double> numbers(std::string_view name) const;

 private:
  std::vector<std::string> names_;
  std::vector<std::vector<Cell>> columns_;
  std::vector<Cluster> clusters_;
  std::vector<bool> censored_;
};

/// The position of `name` in `columns`. Throws std::invalid_argument, with the nearest name, if absent.
std::size_t find_column(std::string_view name, const std::vector<std::string>& columns);

/// Equality up to rounding: numbers may differ by 1e-12 of their size.
bool same_number(double a, double b);
bool same_cell(const Cell& a, const Cell& b);

struct Grouping {
  std::vector<Group> groups;        ///< Ascending: missing, then numbers, then text.
  std::vector<std::size_t> of_row;  ///< Each row's place in `groups`.

  /// The rows of each group.
  std::vector<std::vector<std::size_t>> members() const;
};

/// The combinations of `columns` that occur. No columns make one group of all rows.
Grouping group_rows(const Dataset& data, const std::vector<std::string>& columns);
/// The number of those combinations.
std::size_t count_levels(const Dataset& data, const std::vector<std::string>& columns);

}  // namespace firn::inference
