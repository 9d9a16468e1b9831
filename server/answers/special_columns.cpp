#include "server/answers/special_columns.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "server/inference/summary.hpp"

namespace firn::server {
namespace {

constexpr std::size_t least_points = 20;

std::vector<double> steps_of(std::span<const double> numbers) {
  std::vector<double> steps(numbers.size());
  std::adjacent_difference(numbers.begin(), numbers.end(), steps.begin());
  steps.erase(steps.begin());
  return steps;
}

// The gaps between sorted measurements differ as much as they are long.
bool are_even(std::vector<double> steps) {
  const auto middle = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, middle);
  const auto is_usual = [usual = *middle](double step) {
    return std::abs(step - usual) < 0.3 * std::abs(usual);
  };
  return 4 * std::ranges::count_if(steps, is_usual) > 3 * std::ssize(steps);
}

}  // namespace

bool counts_rows(std::span<const double> numbers) {
  return numbers.size() > 2 && numbers[0] <= 1 &&
         std::ranges::count(steps_of(numbers), 1.0) + 1 == std::ssize(numbers);
}

bool are_counts(std::span<const double> numbers) {
  return std::ranges::all_of(numbers,
                             [](double number) { return number >= 0 && number == std::floor(number); });
}

bool names_counts(const model::Header& header) {
  constexpr std::string_view names[] = {"count",       "counts", "freq", "frequency", "number_of_specimens",
                                        "n_specimens", "anzahl"};
  return header.unit_text.empty() && std::ranges::count(names, header.name) > 0;
}

bool is_clock(const model::Header& header, std::span<const double> numbers) {
  constexpr std::string_view words[] = {"time",         "zeit",      "temps",      "stroke",
                                        "displacement", "extension", "elongation", "deflection",
                                        "strain",       "dehnung",   "weg"};
  return numbers.size() >= least_points && are_even(steps_of(numbers)) &&
         std::ranges::any_of(
             words, [&](std::string_view word) { return header.name.find(word) != std::string::npos; });
}

bool is_curve(std::span<const double> numbers, bool has_clock) {
  if (numbers.size() < least_points) return false;
  const std::vector<double> steps = steps_of(numbers);
  // Von Neumann's ratio, which is about 2 for specimens in any order of testing.
  constexpr double smooth_ratio = 0.25, near_nothing = 0.05;
  const double squares =
      std::inner_product(steps.begin(), steps.end(), steps.begin(), 0.0) / static_cast<double>(steps.size());
  if (!(squares <
        smooth_ratio * std::pow(inference::sample_deviation(std::vector(numbers.begin(), numbers.end())), 2)))
    return false;
  const double peak = std::ranges::max(numbers, {}, [](double number) { return std::abs(number); });
  // Groups that are each sorted fall back only in a few long jumps.
  const auto is_dip = [&](double step) { return step / peak < 0 && step / peak > -near_nothing; };
  return has_clock ||
         (numbers[0] / peak < near_nothing && (are_even(steps) || std::ranges::count_if(steps, is_dip) > 2));
}

}  // namespace firn::server
