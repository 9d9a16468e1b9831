#include "model/runs/column_header.hpp"

#include <algorithm>

#include "model/runs/catalogue.hpp"

namespace firn::model {
namespace {

std::string trimmed(std::string text) {
  text.erase(text.find_last_not_of(" _,/") + 1);
  return text.erase(0, text.find_first_not_of(' '));
}

std::string plain_name(const std::string& stem) {
  std::string name;
  for (const unsigned char letter : stem) {
    if (std::isalnum(letter) != 0 || letter >= 0x80) {
      name += static_cast<char>(std::tolower(letter));
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  name = trimmed(name);
  // "NotchHalfLength" and "Young's modulus" are known columns too.
  const auto letters = [](std::string text) {
    std::erase(text, '_');
    return text;
  };
  for (const Column& column : all_columns()) {
    if (known_in_any_file(column) && letters(column.name) == letters(name)) return column.name;
  }
  return name == "α" ? "alpha" : name.empty() ? stem : name;
}

bool known(const std::string& name) {
  const std::vector<Column>& columns = all_columns();
  return std::any_of(columns.begin(), columns.end(),
                     [&](const Column& column) { return known_in_any_file(column) && column.name == name; });
}

}  // namespace

std::string narrowed(const std::string& text) {
  std::string narrow;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = [&](std::size_t ahead) { return i + ahead < text.size() ? text[i + ahead] & 0xFF : 0; };
    const int code = byte(0) == 0xEF ? 0xF000 | (byte(1) & 0x3F) << 6 | (byte(2) & 0x3F) : 0;
    if (code > 0xFF00 && code < 0xFF5F) {
      narrow += static_cast<char>(code - 0xFEE0);
      i += 2;
    } else if (byte(0) == 0xC2 && byte(1) == 0xA0) {
      narrow += ' ';
      ++i;
    } else {
      narrow += text[i] == '\n' ? ' ' : text[i];
    }
  }
  return narrow;
}

Header parse_header(const std::string& written) {
  const std::string text = trimmed(narrowed(written));
  const auto split = [&](std::size_t stem_size, const std::string& unit) {
    const std::string stem = trimmed(text.substr(0, stem_size));
    const std::string spelled = unit == "-" || unit == "1" || unit == "–" ? "" : trimmed(unit);
    return Header{written, stem, plain_name(stem), spelled,
                  spelled.empty() ? std::nullopt : parse_unit(spelled)};
  };
  if (text.ends_with(')') || text.ends_with(']')) {
    const std::size_t open = text.rfind(text.back() == ')' ? '(' : '[');
    if (open != std::string::npos && open > 0)
      return split(open, text.substr(open + 1, text.size() - open - 2));
  }
  Header whole = split(text.size(), "");
  if (known(whole.name)) return whole;
  // Without brackets, only a known unit counts as one.
  constexpr std::size_t longest_unit = 24;
  for (std::size_t at = std::max(text.size(), longest_unit + 1) - longest_unit; at < text.size(); ++at) {
    if (std::string_view(" _,/").find(text[at]) == std::string_view::npos) continue;
    const bool says_in =
        plain_name(text.substr(at, 4)) == "in" && text.size() > at + 4 && text[at + 3] == ' ';
    Header header = split(at, text.substr(at + (says_in ? 4 : 1)));
    // After an unknown name one letter, as in "sample_t", is more likely part of the name.
    if (header.unit && (known(header.name) || (header.unit_text.size() > 1 && header.unit_text != "min" &&
                                               header.unit_text != "in"))) {
      return header;
    }
  }
  return whole;
}

}  // namespace firn::model
