#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "server/inference/detail/algebra.hpp"
#include "server/inference/detail/design.hpp"

namespace firn::inference::detail {

/// The columns that a fit reads, by row.
struct Columns {
  Columns(const Dataset& data, const Model& model, const FitOptions& options);

  std::vector<double> x, y, divisor;
  std::vector<std::size_t> point;  ///< Equal for rows that the model cannot tell apart.
};

/// What a fit varies in one block, and how the law's parameters follow from that at each design point.
///
/// Any real values of the unknowns are allowed. Most are logarithms. An offset's is that of its distance from
/// the law's pole at the least x, so strength that does not fall is the limit in which it is infinite.
class Unknowns {
 public:
  struct Point {
    double x = 0, divisor = 1;
    double count = 0, mean = 0, least = HUGE_VAL;  ///< Of its strengths.
  };

  /// The law's parameters at one point after another. Keeps a reference to the Unknowns.
  class At {
   public:
    At(const Unknowns& unknowns, std::span<const double> x);
    /// Valid until the next call.
    Values values(std::size_t point);
    /// Turns a gradient by the last values into one by the unknowns in the point's slots.
    void chain(Values by_value, Gradient by_slot) const;

   private:
    const Unknowns& unknowns_;
    std::vector<double> coefficients_, slopes_;  // by unknown
    std::vector<double> values_, by_slot_;
  };

  /// Keeps a reference to the model's law.
  Unknowns(const Model& model, const Design& design, const Block& block, const Columns& columns);

  const Law& law() const { return *law_; }
  std::size_t size() const { return ranges_.size(); }
  std::size_t slots() const { return slots_.size(); }
  const std::vector<Point>& points() const { return points_; }
  /// For each of the block's rows.
  const std::vector<std::size_t>& point_of_row() const { return point_of_row_; }
  /// The unknown in each of a point's slots.
  std::span<const std::size_t> of_point(std::size_t point) const {
    return std::span(places_).subspan(point * slots(), slots());
  }
  /// Adds `weight` times the outer square of a gradient by a point's slots.
  void add_square(Matrix& matrix, std::size_t point, Values gradient, double weight) const;

  /// A power counts as an exponent, and an offset with a fitted power as a length.
  Parameter::Kind kind(std::size_t unknown) const;
  const Parameter& parameter(std::size_t unknown) const {
    return law_->parameters[slot_of(unknown).parameter];
  }
  bool is_offset(std::size_t unknown) const;
  /// Whether an amplitude has an offset beside it, and every such offset is marked.
  bool all_offsets(std::size_t amplitude, const std::vector<bool>& marked) const;
  /// Whether an offset's value `x` is so large that its curve cannot be told from a constant.
  bool is_flat(std::size_t offset, double x) const { return x > std::log(1e4 * reach(offset)); }
  /// The largest share by which the strength falls across the data of any one offset; 1 without offsets.
  double largest_fall(std::span<const double> x) const;

  /// The coefficient for an unknown of value `x`, its logarithm, and that logarithm's or its own derivative.
  double coefficient(std::size_t unknown, double x) const;
  double log_coefficient(std::size_t unknown, double x) const;
  double slope(std::size_t unknown, double x) const;

  /// One of the law's starts, with the amplitudes that suit it best.
  std::vector<double> start(std::size_t number, Errors errors) const;
  static constexpr std::size_t starts = std::tuple_size_v<decltype(Parameter::starts)>;

 private:
  // Of the points that use an unknown. `least` and `most` are of x, or of ln x, as an offset sees it.
  struct Range {
    std::size_t slot = 0;
    double least = HUGE_VAL, most = -HUGE_VAL;
    double log_x = 0, log_factor = 0, points = 0, weakest = HUGE_VAL;
  };

  const Slot& slot_of(std::size_t unknown) const { return slots_[ranges_[unknown].slot]; }
  double factor(std::size_t point, std::size_t slot) const { return factors_[point * slots() + slot]; }
  bool passes_logarithm(std::size_t unknown) const;
  void widen_ranges(std::size_t point);
  double reach(std::size_t offset) const;
  double first_value(std::size_t unknown, std::size_t number) const;
  double typical_strength(Values values, double x) const;

  const Law* law_;
  std::vector<Slot> slots_;
  std::vector<double> held_;     // by parameter
  std::vector<bool> has_power_;  // likewise
  std::vector<Point> points_;
  std::vector<std::size_t> point_of_row_;
  std::vector<std::size_t> places_;  // by point, then by slot
  std::vector<double> factors_;      // likewise
  std::vector<Range> ranges_;        // by unknown
};

}  // namespace firn::inference::detail
