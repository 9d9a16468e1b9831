#pragma once

// Which of the columns of a testing machine's export is which.

#include <map>

#include "formats/sections.hpp"
#include "model/runs/column_header.hpp"

namespace firn::client {

/// An extensometer lies on the specimen, and so does not read the machine's own give.
enum class Role { load, displacement, opening, stress, strain, time, extensometer };

/// Each is a column's header, perhaps with its unit, as the user gave it.
using Choices = std::map<Role, std::string>;

/// From "load=Force" and the like. Throws std::invalid_argument.
Choices choices_from(const std::vector<std::string>& rules);

struct Channel {
  std::size_t column = 0;
  double scale = 1;  // to SI
  std::string title;
};

/// Of the section's columns from `first` up to `end`. None unless they hold a load or a stress against
/// something. Throws std::invalid_argument, which asks for --column, where several could be meant.
std::map<Role, Channel> find_channels(const formats::Section& section, std::size_t first, std::size_t end,
                                      const Choices& choices);

/// NaN for a cell that holds no number.
double number_at(const formats::Row& row, std::size_t column);

const char* name_of(Role role);

/// Whether a plain name, as Header has it, has one of these among its words. One that ends with '*' may be
/// any part of a word.
bool has_word(const std::string& name, std::initializer_list<std::string_view> words);

}  // namespace firn::client
