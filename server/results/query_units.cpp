#include "server/results/query_units.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"

namespace firn::server {
namespace {

using Tokens = std::vector<std::string>;

// Words in lower case, and single signs. The marks that can quote a name are left out.
Tokens sql_tokens(const std::string& sql) {
  Tokens tokens;
  bool in_word = false;
  for (const unsigned char c : sql) {
    const bool letter = std::isalnum(c) != 0 || c == '_' || c > 0x7F;
    if (letter && in_word) {
      tokens.back() += static_cast<char>(std::tolower(c));
    } else if (std::isspace(c) == 0 &&
               std::string_view("\"`[]").find(static_cast<char>(c)) == std::string::npos) {
      tokens.emplace_back(1, static_cast<char>(std::tolower(c)));
    }
    in_word = letter;
  }
  return tokens;
}

// A name that stands where an expression may begin is read. Anywhere else it may be given, even without AS.
bool is_only_read(const Tokens& tokens, const Tokens& name) {
  static const std::set<std::string> openers{
      "select", "distinct", "where", "by", "having", "on", "and", "or", "not", "case", "when", "then",
      "else",   "between",  ",",     "(",  "+",      "-",  "*",   "/",  "<",   ">",    "=",    "."};
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    // These let one name stand for another expression, and a comment may hide an AS.
    if (tokens[i] == "with" || tokens[i] == "union") return false;
    if (i == 0) continue;
    if (tokens[i - 1] + tokens[i] == "--" || tokens[i - 1] + tokens[i] == "/*") return false;
    if (tokens.size() - i < name.size() ||
        !std::ranges::equal(name, std::span(tokens).subspan(i, name.size())))
      continue;
    const bool ends_a_number = i > 1 && tokens[i - 1] == "." && std::isdigit(tokens[i - 2][0]) != 0;
    if (!openers.contains(tokens[i - 1]) || ends_a_number) return false;
  }
  return true;
}

}  // namespace

const model::Column* source_of_unit(const std::string& sql, const std::string& name) {
  static const std::set<std::string> keep_the_unit{"avg",    "min",    "max",     "sum",
                                                   "median", "stddev", "quantile"};
  const Tokens words = sql_tokens(name);
  const bool is_statistic = words.size() >= 4 && keep_the_unit.contains(words[0]) && words[1] == "(" &&
                            (words[3] == ")" || (words[3] == "," && words[0] == "quantile")) &&
                            std::ranges::find(words, ")") == words.end() - 1;
  if (words.size() != 1 && !is_statistic) return nullptr;
  const std::string& read = words[is_statistic ? 2 : 0];
  for (const std::span<const model::Column> view :
       {std::span(model::all_columns()), model::curve_columns(), model::event_columns()}) {
    const auto column = std::ranges::find(view, read, &model::Column::name);
    if (column == view.end()) continue;
    const Tokens tokens = sql_tokens(sql);
    return column->numeric() && is_only_read(tokens, {read}) && is_only_read(tokens, words) ? &*column
                                                                                            : nullptr;
  }
  return nullptr;
}

}  // namespace firn::server
