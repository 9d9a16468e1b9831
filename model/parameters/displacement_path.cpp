#include "model/parameters/displacement_path.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "model/parameters/units.hpp"

namespace firn::model {
namespace {

constexpr std::size_t most_goals = 200;
constexpr const char* example = "\"0.05 mm, 0 mm, 0.1 mm\"";

std::vector<double> lengths_in(const std::string& text) {
  std::vector<double> lengths;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.size(), text.find_first_of(",;", start));
    const std::string item = text.substr(start, end - start);
    const std::size_t first = item.find_first_not_of(" \t\n");
    if (first == std::string::npos) continue;
    const bool is_zero = item.find_first_not_of("0. \t\n") == std::string::npos;
    // "0,05 mm" would be read as a return to zero, and then 5 mm.
    if (is_zero && end + 1 < text.size() && text[end] == ',' && std::isdigit(text[end + 1] & 0x7f) != 0)
      throw std::invalid_argument(
          fmt::format("write a decimal point, and a space after each comma, as in {}", example));
    lengths.push_back(is_zero ? 0 : parse_quantity(item.substr(first), dimension::length));
  }
  return lengths;
}

}  // namespace

std::string plain_path(const std::string& given) {
  const std::vector<double> lengths = lengths_in(given);
  if (lengths.size() < 2) {
    throw std::invalid_argument(fmt::format(
        "a path is one text with several displacements, such as {}; for a single one, use stop_displacement",
        example));
  }
  if (std::ranges::min(lengths) < 0 || std::ranges::max(lengths) == 0)
    throw std::invalid_argument(
        "a path counts along the test's own direction, so it cannot go under zero, "
        "and must go over it");
  std::vector<double> goals{0};
  for (const double length : lengths) {
    if (length == goals.back()) continue;
    const bool rose = goals.size() % 2 == 0;
    if (goals.size() > 1 && rose == (length > goals.back())) goals.pop_back();
    goals.push_back(length);
  }
  goals.erase(goals.begin());
  if (goals.size() > most_goals)
    throw std::invalid_argument(
        fmt::format("a path may turn up to {} times; Firn has no fatigue", most_goals));
  // So that a path without a turn can be read again.
  if (goals.size() == 1) goals.insert(goals.begin(), 0);
  std::vector<std::string> texts(goals.size());
  std::ranges::transform(goals, texts.begin(), length_text);
  return fmt::format("{}", fmt::join(texts, ", "));
}

std::vector<double> goals_of_path(const Value& path) {
  std::vector<double> goals = lengths_in(to_text(path));
  if (!goals.empty() && goals[0] == 0) goals.erase(goals.begin());
  return goals;
}

}  // namespace firn::model
