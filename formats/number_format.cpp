#include "formats/number_format.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "formats/number.hpp"

namespace firn::formats {
namespace {

constexpr std::string_view digit_places = "0#?";

// One of the parts between semicolons.
struct Part {
  std::string symbols;  // in lower case, without what is quoted, escaped or in brackets
  std::string suffix;   // all that is shown after the last digit
  bool has_condition = false, is_duration = false;

  bool shows_digits() const { return symbols.find_first_of(digit_places) != symbols.npos; }
};

// The length of the word for the general format at the start of the text, in any language; or else 0.
size_t general_word(std::string_view text) {
  for (const std::string_view word : {"general", "standard", "g/標準", "g/通用格式", "g/표준", "основной"}) {
    if (lower(text.substr(0, word.size())) == word) return word.size();
  }
  return 0;
}

std::vector<Part> parts_of(std::string_view code) {
  std::vector<Part> parts(1);
  for (size_t i = 0; i < code.size(); ++i) {
    Part& part = parts.back();
    const char c = code[i];
    if (c == ';') {
      parts.emplace_back();
    } else if (c == '"' || c == '[') {
      const size_t end = std::min(code.size(), code.find(c == '"' ? '"' : ']', i + 1));
      const std::string_view inside = code.substr(i + 1, end - i - 1);
      if (c == '"') part.suffix += inside;
      part.has_condition = part.has_condition || (c == '[' && inside.find_first_of("<=>") == 0);
      part.is_duration = part.is_duration || (c == '[' && inside.find_first_not_of("hHmMsS") == inside.npos);
      i = end;
    } else if (c == '\\' || c == '_' || c == '*') {
      if (++i < code.size() && c == '\\') part.suffix += code[i];
    } else if (const size_t length = general_word(code.substr(i));
               length > 0 || c == '@' || digit_places.find(c) != code.npos) {
      i += std::max<size_t>(length, 1) - 1;
      part.symbols += '0';
      part.suffix.clear();
    } else {
      part.symbols += lower({&c, 1});
      if (c != ',' && c != '.' && c != ')') part.suffix += c;
    }
  }
  return parts;
}

// Languages have their own letters for days and years, but no number is shown without its digits.
bool shows_a_date(const Part& part) {
  const std::string& symbols = part.symbols;
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c & 0x80) != 0; };
  return part.is_duration || symbols.find_first_of("dyh") != symbols.npos ||
         symbols.find("s.0") != symbols.npos ||
         (!part.shows_digits() && std::ranges::any_of(symbols, is_letter));
}

NumberFormat::Section section_of(const Part& part) {
  if (!part.shows_digits()) return {};
  const std::string& symbols = part.symbols;
  const auto commas_at = [&](size_t start) {
    return std::min(symbols.size(), symbols.find_first_not_of(',', start)) - start;
  };
  const size_t end = symbols.find_last_of('0') + 1, point = symbols.find(",.");
  const size_t before_point = point < end ? commas_at(symbols.find_last_not_of(',', point) + 1) : 0;
  const size_t commas = before_point + commas_at(end + (symbols.substr(end).starts_with(".,") ? 1 : 0));
  // A percent sign in quotes is only shown, and a bare one multiplies too.
  const auto percents = static_cast<double>(std::ranges::count(symbols, '%'));
  return {std::pow(1000.0, commas) / std::pow(100.0, percents),
          percents > 0 ? "%" : std::string(trim(part.suffix))};
}

}  // namespace

NumberFormat parse_number_format(std::string_view code) {
  const std::vector<Part> parts = parts_of(code);
  NumberFormat format{.is_date = std::ranges::any_of(parts, shows_a_date),
                      .sections = {section_of(parts[0]), section_of(parts[parts.size() > 1 ? 1 : 0])}};
  format.is_unclear =
      std::ranges::any_of(parts, &Part::has_condition) && std::ranges::any_of(parts, [&](const Part& part) {
        return part.shows_digits() && section_of(part).divisor != format.sections[0].divisor;
      });
  return format;
}

NumberFormat built_in_format(size_t id) {
  const auto among = [&](size_t first, size_t last) { return id >= first && id <= last; };
  // Beside the usual ones, those of Chinese, Japanese, Korean and Thai.
  if (among(14, 22) || among(45, 47) || among(27, 36) || among(50, 58) || among(71, 81))
    return {.is_date = true};
  return parse_number_format(among(9, 10) || among(67, 68) ? "0%" : "0");
}

}  // namespace firn::formats
