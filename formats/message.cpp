#include "formats/message.hpp"

#include "common/utf8.hpp"

namespace firn::formats {

std::string place(std::string_view name, int line, size_t column) {
  if (column == 0) return fmt::format("{}, line {}", name, line);
  return fmt::format("{}, line {}, column {}", name, line, column);
}

std::string shown(std::string_view value, size_t longest) {
  std::string text = "\"";
  for (const char c : value) {
    const auto byte = static_cast<unsigned char>(c);
    if (text.size() > longest && starts_character(c)) return text + "...\"";
    text += byte < ' ' ? ' ' : c;
  }
  return text + '"';
}

}  // namespace firn::formats
