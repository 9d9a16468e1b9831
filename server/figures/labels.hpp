#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/parameters/columns.hpp"
#include "server/figures/figure.hpp"

// The words on a figure. Firn's columns get their usual symbols; a user's keep their names.
namespace firn::figures {

/// A linear axis with a label such as "Notch half-length a (mm)".
Axis axis_for(const model::Column& column);
Axis axis_for(const std::string& name, const std::string& words, const model::Dimension& dimension);

/// Gives each axis the prefix that suits its numbers.
void suit_units(Figure& figure);

/// One of Firn's own names as words, such as "Peak load".
std::string capitalised(std::string name);

/// A property whose factors a picture shows, such as "critical stretch".
std::string property_words(std::string property);

/// For the middle of a sentence, such as "notch half-length a".
std::string phrase_for(const std::string& column);

/// Such as "100 mm".
std::string cell_label(const model::Column& column, const inference::Cell& cell);
/// Such as "α = 0.5, L = 100 mm".
std::string group_label(std::span<const model::Column> columns, const inference::Group& group);

/// At most `most` characters, of which the last is "…" if any were cut.
std::string shortened(const std::string& text, std::size_t most);
/// Up to four lines of at most `most` characters, broken after commas where that is possible.
std::vector<std::string> wrapped(std::string text, std::size_t most);

}  // namespace firn::figures
