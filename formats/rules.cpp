#include "formats/rules.hpp"

#include <algorithm>
#include <vector>

#include "formats/number.hpp"

namespace firn::formats {
namespace {

constexpr std::string_view strokes[] = {"--", "==", "__", "──", "══", "━━"};

bool has_stroke(std::string_view text) {
  return std::ranges::any_of(strokes,
                             [&](std::string_view stroke) { return text.find(stroke) != text.npos; });
}

bool is_rule(std::string_view line) {
  if (!has_stroke(line)) return false;
  // Unicode's box-drawing characters have three bytes, and begin so.
  while (!line.empty()) {
    const bool box = line.size() >= 3 && (line.starts_with("\xE2\x94") || line.starts_with("\xE2\x95"));
    if (!box && std::string_view("-=_+|:,; \t").find(line[0]) == line.npos) return false;
    line.remove_prefix(box ? 3 : 1);
  }
  return true;
}

// '#' for each field that is a number and 'a' for any other, whatever separates them.
std::string pattern_of_fields(std::string_view line) {
  constexpr std::string_view separators = " \t,;|";
  std::string pattern;
  for (size_t start = 0; (start = line.find_first_not_of(separators, start)) != line.npos;) {
    const size_t end = std::min(line.size(), line.find_first_of(separators, start));
    pattern += parse_number(line.substr(start, end - start), '.') ? '#' : 'a';
    start = end;
  }
  return pattern;
}

bool has_only_names(std::string_view line) {
  const std::string pattern = pattern_of_fields(line);
  return !pattern.empty() && pattern.find('#') == pattern.npos && !is_rule(line);
}

// The first line of the header that the rule at `rule` underlines; 0 if it underlines none, or data stand
// above.
size_t header_above(const std::vector<std::string_view>& lines, size_t rule) {
  const auto next = std::find_if(lines.begin() + static_cast<std::ptrdiff_t>(rule) + 1, lines.end(),
                                 [](std::string_view line) { return !trim(line).empty(); });
  if (next == lines.end() || rule == 0 || !has_only_names(lines[rule - 1])) return 0;
  const std::string data = pattern_of_fields(*next);
  const auto is_data = [&](std::string_view line) { return pattern_of_fields(line) == data; };
  // A sentence with a number in it, under an underlined title, is not followed by one of the same pattern.
  if (data.find('#') == data.npos ||
      (next + 1 != lines.end() && data.find('a') != data.npos && !is_data(next[1])))
    return 0;
  size_t first = rule - 1;
  while (first > 0 && has_only_names(lines[first - 1])) --first;
  return std::any_of(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(first), is_data) ? 0 : first;
}

}  // namespace

std::string without_rules(std::string text) {
  constexpr size_t longest_description = 1000;
  if (!has_stroke(text)) return text;
  std::vector<std::string_view> lines;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.size(), text.find('\n', start));
    lines.push_back(std::string_view(text).substr(start, end - start));
  }
  size_t header = 0;
  for (size_t i = 0; header == 0 && i < std::min(lines.size(), longest_description); ++i) {
    if (is_rule(lines[i])) header = header_above(lines, i);
  }
  std::string kept;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (i >= header && !is_rule(lines[i])) kept += lines[i];
    kept += '\n';
  }
  return kept;
}

}  // namespace firn::formats
