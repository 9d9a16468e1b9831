#include "server/answers/places.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "common/lists.hpp"
#include "model/runs/column_header.hpp"
#include "server/sweep/axes.hpp"

namespace firn::server {
namespace {

std::string without_margins(std::string_view text) {
  constexpr std::string_view margins = " \t\r\n`'\"";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(margins)));
  return std::string(text.substr(0, text.find_last_not_of(margins) + 1));
}

std::vector<std::pair<std::string, std::string>> assignments_in(const std::string& whole) {
  std::string text = model::narrowed(whole);
  for (std::size_t at = 0; (at = text.find(" and ")) != std::string::npos;) text.replace(at, 5, ",");
  std::vector<std::pair<std::string, std::string>> assignments;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.size(), text.find(',', start));
    const std::string part = text.substr(start, end - start);
    const std::size_t equals = part.find('=');
    const std::size_t value = part.find_first_not_of('=', equals);
    if (value == std::string::npos || part.find_first_of("<>!") < equals ||
        without_margins(part.substr(0, equals)).empty()) {
      throw std::invalid_argument(
          fmt::format("cannot read '{}' as a place; write one such as 'size = 500 mm' or 'size = 0.5 m, "
                      "alpha = 0.3', with a point as the decimal mark",
                      whole));
    }
    assignments.emplace_back(without_margins(part.substr(0, equals)), without_margins(part.substr(value)));
  }
  return assignments;
}

std::set<std::string> columns_of_place(const inference::Group& place) {
  std::set<std::string> names;
  for (const auto& [name, cell] : place) {
    if (!names.insert(name).second)
      throw std::invalid_argument(fmt::format(
          "a place has two values of {}; give each its own --at, and let these name the same columns", name));
  }
  return names;
}

}  // namespace

std::vector<std::string> columns_in_places(const std::vector<std::string>& texts) {
  std::vector<std::string> names;
  for (const std::string& text : texts) {
    for (const auto& [name, value] : assignments_in(text)) add_once(names, name);
  }
  return names;
}

std::vector<inference::Group> parse_places(const std::vector<std::string>& texts,
                                           std::span<const model::Column> columns) {
  constexpr std::size_t most_places = 1000;
  std::vector<std::vector<inference::Group>> kinds;
  for (const std::string& text : texts) {
    inference::Group place;
    for (const auto& assignment : assignments_in(text)) {
      const model::Column& column = columns[column_index(columns, assignment.first)];
      place.emplace_back(column.name, assignment.second);
      if (column.numeric())
        place.back().second = sweep::at_origin(
            column.name, [&] { return parse_quantity(assignment.second, column.dimension); });
    }
    const auto alike = std::ranges::find(kinds, columns_of_place(place),
                                         [](const auto& kind) { return columns_of_place(kind[0]); });
    (alike == kinds.end() ? kinds.emplace_back() : *alike).push_back(std::move(place));
  }
  std::vector<inference::Group> places(1);
  for (const std::vector<inference::Group>& kind : kinds) {
    if (places.size() * kind.size() > most_places)
      throw std::invalid_argument(fmt::format("these are over {} places; ask for fewer", most_places));
    std::vector<inference::Group> longer;
    for (const inference::Group& first : places) {
      for (const inference::Group& second : kind) {
        std::ranges::copy(second, std::back_inserter(longer.emplace_back(first)));
        columns_of_place(longer.back());
      }
    }
    places = std::move(longer);
  }
  return places;
}

}  // namespace firn::server
