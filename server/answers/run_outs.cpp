#include "server/answers/run_outs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>
#include <stdexcept>

namespace firn::server {
namespace {

using Words = std::initializer_list<std::string_view>;

// In lower case, without blanks or hyphens.
std::string letters_of(const std::string& text) {
  std::string letters;
  for (const unsigned char c : text) {
    if (std::string_view(" -_?").find(static_cast<char>(c)) == std::string_view::npos)
      letters += static_cast<char>(std::tolower(c));
  }
  return letters;
}

bool is_among(const std::string& text, Words words) {
  return std::ranges::count(words, letters_of(text)) > 0;
}

bool says_run_out(const std::string& text) {
  return is_among(text, {"censored", "rightcensored", "runout", "runouts", "unbroken", "notbroken",
                         "survived", "suspended", "suspension", "intact", "nofailure"});
}

bool says_failure(const std::string& text) {
  return is_among(text, {"broken", "broke", "failed", "failure", "fail", "fractured", "fracture", "ruptured",
                         "uncensored", "observed", "event"});
}

bool says_yes(const std::string& text) {
  return is_among(text, {"1", "true", "t", "yes", "y", "x", "*", "+"});
}

// Whether a yes in a column of this name may mean that the specimen broke. In survival analysis, a status of
// 1 does.
bool may_ask_after_failure(const std::string& name) {
  const auto has = [letters = letters_of(name)](Words parts) {
    return std::ranges::any_of(parts,
                               [&](std::string_view part) { return letters.find(part) != letters.npos; });
  };
  return has({"uncensored"}) ||
         (has({"broke", "break", "fail", "fractur", "ruptur", "bruch", "event", "status", "observed"}) &&
          !has({"unbroken", "notbr", "notfail", "notfractur", "notruptur", "nofail", "nobreak", "censor"}));
}

}  // namespace

bool marks_a_run_out(const std::string& name, const Value& cell, bool of_failures) {
  const std::string text = to_text(cell);
  if (says_run_out(text) || is_among(text, {"c", "s", "ro"})) return true;
  if (says_failure(text) || is_among(text, {"f", "disconnected"})) return false;
  if (of_failures) {
    if (is_yes_or_no(cell) && !says_run_out(name)) return !says_yes(text);
    throw std::invalid_argument(fmt::format(
        "it is unclear whether '{}' marks a specimen that broke; write 1 for those and 0 for the others "
        "under the name failed, or give a condition that they meet, such as --failed '{} = 1'",
        text, name));
  }
  if (letters_of(text).empty()) return false;
  const bool yes = says_yes(text);
  if (is_yes_or_no(cell) && !may_ask_after_failure(name)) return yes;
  throw std::invalid_argument(fmt::format(
      "it is unclear whether '{}' marks a specimen that did not break; write 1 for those and 0 for the "
      "others under the name censored, or give a condition that they meet, such as --censored '{} = {}'. If "
      "a 1 marks those that broke, use --failed",
      text, name,
      !yes                       ? text
      : text == "1"              ? "0"
      : is_among(text, {"true"}) ? "false"
                                 : "no"));
}

bool names_run_outs(const std::string& name) { return says_run_out(name); }

bool names_failures(const std::string& name) { return says_failure(name); }

bool is_yes_or_no(const Value& cell) {
  return says_yes(to_text(cell)) || is_among(to_text(cell), {"0", "false", "no", "n"});
}

}  // namespace firn::server
