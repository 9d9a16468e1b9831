#include "server/figures/labels.hpp"

#include <algorithm>

#include "common/format.hpp"
#include "common/utf8.hpp"
#include "server/figures/ruler.hpp"

namespace firn::figures {
namespace {

struct Naming {
  std::string_view column, words, symbol;
};

constexpr Naming namings[] = {{"alpha", "Disorder", "α"},
                              {"size", "Size", "L"},
                              {"notch_half_length", "Notch half-length", "a"},
                              {"horizon", "Horizon", "δ"},
                              {"correlation_length", "Correlation length", "λ"},
                              {"m", "Horizon over spacing", "m"},
                              {"cv", "Coefficient of variation", "CV"},
                              {"youngs_modulus", "Young's modulus", "E"},
                              {"density", "Density", "ρ"},
                              {"fracture_energy", "Fracture energy", "G"},
                              {"velocity", "Velocity", "v"},
                              {"modulus", "Apparent modulus", ""}};

const Naming* naming_of(const std::string& column) {
  const auto* found = std::ranges::find(namings, column, &Naming::column);
  return found == std::end(namings) ? nullptr : found;
}

std::string words_for(const std::string& column) {
  if (const Naming* naming = naming_of(column))
    return std::string(naming->words) + (naming->symbol.empty() ? "" : " ") + std::string(naming->symbol);
  if (std::ranges::find(sweep::all_columns(), column, &sweep::Column::name) == sweep::all_columns().end())
    return column;
  std::string words = column;
  std::ranges::replace(words, '_', ' ');
  words[0] = static_cast<char>(words[0] - 'a' + 'A');
  return words;
}

// The bytes of the first `count` characters.
std::size_t bytes_of(const std::string& text, std::size_t count) {
  std::size_t end = 0;
  for (; count > 0 && end < text.size(); --count) {
    for (++end; end < text.size() && !starts_character(text[end]);) ++end;
  }
  return end;
}

}  // namespace

Axis axis_for(const std::string& name, const std::string& words, const sweep::Dimension& dimension) {
  const sweep::UnitNames units = names_of(dimension);
  return {name, words + (units.handy.empty() ? "" : " (" + units.handy + ")"), units.handy_scale};
}

Axis axis_for(const sweep::Column& column) {
  return axis_for(column.name, words_for(column.name), column.dimension);
}

std::string phrase_for(const std::string& column) {
  std::string words = words_for(column);
  if (words != column && !words.starts_with("Young")) words[0] = static_cast<char>(words[0] - 'A' + 'a');
  return words;
}

std::string cell_label(const sweep::Column& column, const analysis::Cell& cell) {
  if (const auto* text = std::get_if<std::string>(&cell)) return *text;
  const auto* number = std::get_if<double>(&cell);
  return value_text(column, number == nullptr ? Value() : Value(*number));
}

std::string group_label(std::span<const sweep::Column> columns, const analysis::Group& group) {
  std::string label;
  for (const auto& [name, cell] : group) {
    const Naming* naming = naming_of(name);
    if (!label.empty()) label += ", ";
    label += naming != nullptr && !naming->symbol.empty() ? std::string(naming->symbol) : name;
    label += " = " + cell_label(columns[column_index(columns, name)], cell);
  }
  return label;
}

std::string shortened(const std::string& text, std::size_t most) {
  return characters(text) <= most ? text : text.substr(0, bytes_of(text, most - 1)) + "…";
}

std::vector<std::string> wrapped(std::string text, std::size_t most) {
  std::vector<std::string> lines;
  while (characters(text) > most && lines.size() < 3) {
    const std::size_t limit = bytes_of(text, most);
    std::size_t end = text.rfind(", ", limit - 1);
    end = end != std::string::npos ? end + 1 : text.rfind(' ', limit);
    if (end == std::string::npos || end == 0) end = limit;
    lines.push_back(text.substr(0, end));
    text.erase(0, text[end] == ' ' ? end + 1 : end);
  }
  if (!text.empty()) lines.push_back(shortened(text, most));
  return lines;
}

}  // namespace firn::figures
