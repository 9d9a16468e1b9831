#pragma once

#include <string_view>
#include <vector>

#include "formats/cell.hpp"

// Internal: whether a number is a statistic of a column's other numbers.
namespace firn::formats {

class ColumnStatistics {
 public:
  struct Match {
    std::string_view statistic;  ///< Such as "mean".
    double chance = 1;           ///< Roughly, that one more measurement would match as well.
  };

  /// Takes a cell that is a number.
  void add(const Cell& cell);
  bool varies() const { return most_ > least_; }

  /// Whether the value is too far outside their range to be one more of them.
  bool lie_far_from(double value) const;

  /// The statistics that the cell equals, as far as it and the numbers were rounded. The numbers must vary.
  std::vector<Match> matches(const Cell& cell) const;

 private:
  double median() const;

  std::vector<double> values_;
  double mean_ = 0, squares_ = 0, least_ = 0, most_ = 0;
  double resolution_ = 0;  // the finest with which any was written
};

}  // namespace firn::formats
