#include "server/web/request.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace firn::web {

std::string Request::text(const std::string& name, const std::string& otherwise) const {
  const auto found = query.find(name);
  return found == query.end() || found->second.empty() ? otherwise : found->second;
}

std::int64_t Request::integer(const std::string& name, std::int64_t otherwise, std::int64_t least,
                              std::int64_t most) const {
  const std::string given = text(name);
  if (given.empty()) return otherwise;
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(given.data(), given.data() + given.size(), number);
  if (error != std::errc() || end != given.data() + given.size() || number < least || number > most) {
    throw std::invalid_argument(
        fmt::format("{} must be a whole number from {} to {}, not '{}'", name, least, most, given));
  }
  return number;
}

Page::Page(const Request& request, std::int64_t items, std::int64_t page_size, const std::string& name)
    : total(items),
      pages(std::max<std::int64_t>(1, (items + page_size - 1) / page_size)),
      number(std::min(request.integer(name, 1, 1), pages)),
      first((number - 1) * page_size),
      end(std::min(first + page_size, items)) {}

}  // namespace firn::web
