#include "common/lists.hpp"

#include <algorithm>
#include <charconv>
#include <sstream>

namespace firn {

bool contains(const std::vector<std::string>& items, const std::string& item) {
  return std::ranges::find(items, item) != items.end();
}

void add_once(std::vector<std::string>& items, const std::string& item) {
  if (!contains(items, item)) items.push_back(item);
}

std::vector<std::string> split_at_commas(const std::vector<std::string>& lists) {
  std::vector<std::string> items;
  for (const std::string& list : lists) {
    std::istringstream stream(list);
    for (std::string item; std::getline(stream >> std::ws, item, ',');) items.push_back(item);
  }
  return items;
}

std::optional<std::vector<double>> shares_in(const std::string& text) {
  constexpr std::string_view separators = " ,;";
  std::vector<double> shares;
  for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != std::string::npos;) {
    double share = 0;
    at = std::from_chars(&text[at], &text[text.size()], share).ptr - text.data();
    if (const std::size_t next = text.find_first_not_of(' ', at);
        next != std::string::npos && text[next] == '%') {
      share /= 100;
      at = next + 1;
    }
    if (!(share > 0 && share < 1) || (at < text.size() && separators.find(text[at]) == std::string::npos))
      return std::nullopt;
    shares.push_back(share);
  }
  return shares.empty() ? std::nullopt : std::optional(shares);
}

}  // namespace firn
