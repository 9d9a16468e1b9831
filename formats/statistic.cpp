#include "formats/statistic.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formats/number.hpp"

namespace firn::formats {
namespace {

// The worth of the last digit that was written.
double resolution_of(const Cell& cell) {
  constexpr int most_digits = 12;
  if (cell.number == 0) return 1;
  const std::string_view mantissa = std::string_view(cell.text).substr(0, cell.text.find_first_of("eE"));
  const auto digits = std::ranges::count_if(
      mantissa.substr(std::min(mantissa.size(), mantissa.find_first_of("123456789"))), is_digit);
  return std::pow(10, std::floor(std::log10(std::abs(cell.number))) + 1 -
                          std::min<int>(most_digits, static_cast<int>(digits)));
}

}  // namespace

void ColumnStatistics::add(const Cell& cell) {
  const bool first = values_.empty();
  const double value = values_.emplace_back(cell.number), step = value - mean_;
  mean_ += step / static_cast<double>(values_.size());
  squares_ += step * (value - mean_);
  least_ = first ? value : std::min(least_, value);
  most_ = first ? value : std::max(most_, value);
  resolution_ = first ? resolution_of(cell) : std::min(resolution_, resolution_of(cell));
}

double ColumnStatistics::median() const {
  std::vector<double> sorted = values_;
  std::ranges::sort(sorted);
  return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
}

std::vector<ColumnStatistics::Match> ColumnStatistics::matches(const Cell& cell) const {
  // Measurements tie, and have outliers, far more often than a bell curve says.
  constexpr double chance_of_a_tie = 0.1, least_density = 0.004, chance_of_more_digits = 0.05;
  // In a longer column the median is hidden among its neighbours, and not worth sorting for.
  constexpr size_t most_for_a_median = 1000;
  const auto n = static_cast<double>(values_.size());
  const double deviation = std::sqrt(squares_ / (n - 1)), of_population = std::sqrt(squares_ / n);
  // The statistic may have been taken before the numbers were rounded.
  const double blur = resolution_ / 2 / std::sqrt(n), relative_blur = blur / std::abs(mean_);
  const struct {
    std::string_view name;
    double value, blur;
    bool ties = false;
  } statistics[] = {{"mean", mean_, blur},
                    {"standard deviation", deviation, blur},
                    {"standard deviation", of_population, blur},
                    {"standard error", deviation / std::sqrt(n), blur / std::sqrt(n)},
                    {"variance", deviation * deviation, 2 * deviation * blur},
                    {"coefficient of variation", deviation / mean_, relative_blur},
                    {"coefficient of variation", of_population / mean_, relative_blur},
                    {"coefficient of variation", 100 * deviation / mean_, 100 * relative_blur},
                    {"coefficient of variation", 100 * of_population / mean_, 100 * relative_blur},
                    {"sum", n * mean_, n * blur},
                    {"count", n, 0},
                    {"range", most_ - least_, blur},
                    {"minimum", least_, 0, true},
                    {"maximum", most_, 0, true},
                    {"median", values_.size() <= most_for_a_median ? median() : NAN, 0, true}};

  const double resolution = resolution_of(cell), z = (cell.number - mean_) / deviation;
  const double density =
      std::max(least_density, std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi)) / deviation;
  std::vector<Match> found;
  for (const auto& statistic : statistics) {
    const double tolerance = resolution / 2 * (1 + 1e-6) + statistic.blur;
    if (!std::isfinite(tolerance) || !(std::abs(cell.number - statistic.value) <= tolerance)) continue;
    const double chance =
        std::min(1.0, 2 * tolerance * density) * (resolution < resolution_ / 2 ? chance_of_more_digits : 1);
    found.push_back({statistic.name, statistic.ties ? std::max(chance, chance_of_a_tie) : chance});
  }
  return found;
}

bool ColumnStatistics::lie_far_from(double value) const {
  constexpr double deviations = 2.5;
  const double margin = deviations * std::sqrt(squares_ / static_cast<double>(values_.size() - 1));
  // A spread or a ratio is much smaller than the values, and may still lie near a wide column.
  return value < least_ - margin || value > most_ + 2 * margin || (least_ > 0 && value < least_ / 4);
}

}  // namespace firn::formats
