#include "formats/number.hpp"

#include <algorithm>
#include <charconv>
#include <initializer_list>

namespace firn::formats {
namespace {

using Spellings = std::initializer_list<std::string_view>;

const Spellings blanks = {" ",      "\t",     "\n",     "\u00A0", "\u2007",
                          "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"};
const Spellings group_marks = {" ", "\u00A0", "\u2009", "\u202F", "'", "\u2019"};
const Spellings minus_signs = {"-", "\u2212", "\u2013"};
const Spellings missing_marks = {"na",  "n/a",  "n.a.", "#n/a",   "#nv",   "<na>",
                                 "nan", "null", "-",    "\u2013", "\u2014"};

bool take(std::string_view& text, Spellings prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (text.starts_with(prefix)) {
      text.remove_prefix(prefix.size());
      return true;
    }
  }
  return false;
}

size_t take_digits(std::string_view& text, std::string& plain) {
  const size_t count = std::ranges::find_if_not(text, is_digit) - text.begin();
  plain += text.substr(0, count);
  text.remove_prefix(count);
  return count;
}

void take_sign(std::string_view& text, std::string& plain) {
  if (take(text, minus_signs)) {
    plain += '-';
  } else {
    take(text, {"+"});
  }
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (take(text, blanks)) {
  }
  while (true) {
    const auto* blank = std::ranges::find_if(blanks, [&](auto spelling) { return text.ends_with(spelling); });
    if (blank == blanks.end()) return text;
    text.remove_suffix(blank->size());
  }
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::optional<double> parse_number(std::string_view text, char mark) {
  std::string plain;
  take_sign(text, plain);
  const bool leading_zero = text.starts_with('0');
  const size_t lead = take_digits(text, plain);
  bool grouped = false;
  if (lead >= 1 && lead <= 3 && !leading_zero) {
    while (take(text, {mark == '.' ? "," : "."}) || take(text, group_marks)) {
      if (take_digits(text, plain) != 3) return std::nullopt;
      grouped = true;
    }
  }
  if (take(text, {{&mark, 1}})) {
    plain += '.';
    // NumPy and Fortran write "1." and ".5", whereas "1," and ",5" are badly split rows.
    const size_t decimals = take_digits(text, plain);
    if (mark == ',' && (decimals == 0 || lead == 0)) return std::nullopt;
  }
  if (!grouped && take(text, {"e", "E"})) {
    plain += 'e';
    take_sign(text, plain);
    take_digits(text, plain);
  }
  double value = 0;
  const char* const end = plain.data() + plain.size();
  const auto [stop, error] = std::from_chars(plain.data(), end, value);
  if (!text.empty() || error != std::errc() || stop != end) return std::nullopt;
  return value;
}

bool starts_like_number(std::string_view text) {
  while (take(text, minus_signs) || take(text, {"+", ".", "<", ">", "~", "=", " "})) {
  }
  return !text.empty() && is_digit(text.front());
}

bool needs_guard(std::string_view text) {
  while (take(text, {"'"})) {
  }
  // The reader sees a guarded CR as "\n".
  return take(text, {"=", "+", "-", "@", "\t", "\r", "\n"});
}

Cell make_cell(std::string_view field) {
  field = trim(field);
  if (field.starts_with('\'') && needs_guard(field)) {
    return {.kind = Cell::Kind::text, .text = std::string(field.substr(1))};
  }
  if (field.size() >= 3 && field.starts_with("=\"") && field.ends_with('"')) {
    field = trim(field.substr(2, field.size() - 3));
  }
  Cell cell{.text = std::string(field)};
  if (parse_number(field, '.') || parse_number(field, ',')) {
    cell.kind = Cell::Kind::number;
  } else if (!field.empty() && std::ranges::count(missing_marks, lower(field)) == 0) {
    cell.kind = Cell::Kind::text;
  }
  return cell;
}

}  // namespace firn::formats
