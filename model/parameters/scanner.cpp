#include "model/parameters/scanner.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace firn::model {
namespace {

bool in_name(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || (c & 0x80) != 0;
}

}  // namespace

std::string_view Scanner::rest() {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
  return rest_;
}

bool Scanner::take(std::string_view symbol) {
  if (!rest().starts_with(symbol)) return false;
  const bool word = std::isalpha(static_cast<unsigned char>(symbol.back())) != 0;
  if (word && rest_.size() > symbol.size() && in_name(rest_[symbol.size()])) return false;
  rest_.remove_prefix(symbol.size());
  return true;
}

std::optional<std::string> Scanner::take_quoted(char quote) {
  if (!rest().starts_with(quote)) return std::nullopt;
  const std::size_t end = rest_.find(quote, 1);
  if (end == std::string_view::npos)
    throw std::invalid_argument(std::string("a closing ") + quote + " is missing");
  std::string text(rest_.substr(1, end - 1));
  rest_.remove_prefix(end + 1);
  return text;
}

std::optional<std::string> Scanner::take_name() {
  if (auto quoted = take_quoted('`')) return quoted;
  std::string name(rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), in_name));
  rest_.remove_prefix(name.size());
  return name.empty() ? std::nullopt : std::optional(name);
}

std::string Scanner::take_text() {
  for (const char quote : {'"', '\''}) {
    if (auto quoted = take_quoted(quote)) return *quoted;
  }
  std::string text(rest_.substr(0, rest_.find_first_of(" )")));
  rest_.remove_prefix(text.size());
  return text;
}

std::optional<Quantity> Scanner::take_quantity() {
  if (rest().empty() || (std::isdigit(static_cast<unsigned char>(rest_[0])) == 0 && rest_[0] != '.'))
    return std::nullopt;
  double number = 0;
  const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
  if (error != std::errc()) return std::nullopt;
  rest_.remove_prefix(end - rest_.data());
  // The longest unit that ends at the end of a word, so that "2 mm/alpha" divides by alpha.
  const std::string_view word = rest().substr(0, std::min<std::size_t>(rest_.find_first_of(" *<>=!()+"), 30));
  for (std::size_t size = word.size(); size > 0; --size) {
    if (size < rest_.size() && in_name(rest_[size])) continue;
    if (const auto unit = parse_unit(word.substr(0, size))) {
      rest_.remove_prefix(size);
      return Quantity{number * unit->value, unit->dimension};
    }
  }
  return Quantity{number, dimension::none};
}

}  // namespace firn::model
