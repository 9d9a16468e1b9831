#include "client/machine/channels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace firn::client {
namespace {

using model::Header;
namespace dimension = model::dimension;

struct RoleFacts {
  const char* name;
  model::Dimension dimension;
  const char* example;  // of a unit
};

// In the order of Role.
constexpr RoleFacts role_facts[] = {
    {"load", dimension::force, "kN"},         {"displacement", dimension::length, "mm"},
    {"opening", dimension::length, "mm"},     {"stress", dimension::stress, "MPa"},
    {"strain", dimension::none, "%"},         {"time", dimension::time, "s"},
    {"extensometer", dimension::length, "mm"}};

const RoleFacts& facts_of(Role role) { return role_facts[static_cast<int>(role)]; }

// A demand, a figure of a whole test, or a quantity that is derived from the one wanted.
bool is_no_reading(const std::string& name) {
  return has_word(name, {"soll*",  "command*", "cmd",     "setpoint*", "demand*",     "target*", "error*",
                         "max*",   "peak*",    "at",      "bei",       "break*",      "bruch*",  "true",
                         "wahre*", "width*",   "breite*", "lateral*",  "transverse*", "quer*",   "video"});
}

std::optional<Role> role_by_name(const std::string& name) {
  if (has_word(name, {"load*", "force*", "kraft*", "fuerza*", "carico*", "charge", "siła", "試験力*", "荷重*",
                      "载荷*"}))
    return Role::load;
  if (has_word(name, {"cmod", "cod", "ctod", "opening*", "clip*", "öffnung*"})) return Role::opening;
  if (has_word(name, {"extensometer*", "standardweg*", "lvdt*"}) || name == "standard_travel")
    return Role::extensometer;
  if (has_word(name, {"strain*", "dehnung*", "stauchung*", "应变*", "ひずみ*"})) return Role::strain;
  if (has_word(name, {"stress*", "spannung*", "contrainte*", "应力*", "応力*"})) return Role::stress;
  if (has_word(name, {"crosshead*", "stroke*", "travers*", "displ*", "disp", "extension*", "deflection*",
                      "position*", "travel*", "weg*", "course*", "corsa*", "slackext", "przemieszczenie",
                      "ｽﾄﾛｰｸ*", "位移*"}))
    return Role::displacement;
  if (has_word(name, {"time*", "zeit*", "temps", "tempo", "czas", "時間*", "时间*"})) return Role::time;
  return std::nullopt;
}

// The unit goes first, since a machine calls a stress its force if it was told to show it so.
std::optional<Role> role_of(const Header& header) {
  if (is_no_reading(header.name)) return std::nullopt;
  const std::optional<Role> named = role_by_name(header.name);
  if (!header.unit) return named;
  const model::Dimension& own = header.unit->dimension;
  if (named && facts_of(*named).dimension == own) return named;
  if (own == dimension::length) return Role::extensometer;
  if (own == dimension::none) return named ? std::optional(Role::strain) : std::nullopt;
  for (const Role role : {Role::load, Role::stress, Role::time}) {
    if (facts_of(role).dimension == own && (named || role != Role::stress)) return role;
  }
  return std::nullopt;
}

class Finder {
 public:
  Finder(const formats::Section& section, std::size_t first, std::size_t end, const Choices& choices)
      : section_(section), choices_(choices) {
    // As 'firn export' writes them.
    const bool is_firns = std::ranges::all_of(std::array{"run", "strain", "stress"}, [&](const char* name) {
      return std::ranges::count(section.titles, name) > 0;
    });
    for (std::size_t column = first; column < end; ++column) {
      const auto is_read = [&](const formats::Row& row) { return !std::isnan(number_at(row, column)); };
      if (section.titles[column].empty() || std::ranges::none_of(section.rows, is_read)) continue;
      Header& header = headers_[column] = model::parse_header(section.titles[column]);
      if (const auto role = role_by_name(header.name); is_firns && role && !header.unit)
        header.unit = {1, facts_of(*role).dimension};
    }
  }

  std::map<Role, Channel> find() {
    std::map<Role, std::vector<std::size_t>> candidates;
    for (const auto& [column, header] : headers_) {
      const auto is_it = [&, &own = header](const auto& choice) { return matches(own, choice.second); };
      if (const auto role = role_of(header); role && std::ranges::none_of(choices_, is_it))
        candidates[*role].push_back(column);
    }
    for (const auto& [role, wanted] : choices_) {
      candidates[role].clear();
      for (const auto& [column, header] : headers_) {
        if (matches(header, wanted)) candidates[role].push_back(column);
      }
      if (candidates[role].empty()) return {};
    }
    const auto has = [&](Role role) { return candidates.contains(role); };
    if (!has(Role::load) && !has(Role::stress)) return {};
    if (has(Role::displacement) && choices_.contains(Role::extensometer))
      candidates.erase(Role::displacement);
    if (has(Role::displacement)) candidates.erase(Role::extensometer);

    std::map<Role, Channel> found;
    for (const auto& [role, columns] : candidates) {
      const bool is_needed = role == Role::load || role == Role::displacement || role == Role::opening ||
                             choices_.contains(role) || (role == Role::stress && !has(Role::load)) ||
                             (role == Role::extensometer && !has(Role::opening)) ||
                             (role == Role::strain && !has(Role::displacement) && !has(Role::extensometer));
      try {
        found[role] = the_one(role, columns);
      } catch (const std::invalid_argument&) {
        if (is_needed) throw;
      }
    }
    return found.size() > 1 ? found : std::map<Role, Channel>();
  }

 private:
  static bool matches(const Header& header, const std::string& wanted) {
    const Header given = model::parse_header(wanted);
    return header.written == wanted || header.stem == wanted ||
           (header.name == given.name &&
            (!header.unit || !given.unit || header.unit->value == given.unit->value ||
             header.unit->dimension != given.unit->dimension));
  }

  Channel channel_at(Role role, std::size_t column) const {
    const Header& header = headers_.at(column);
    const RoleFacts& facts = facts_of(role);
    std::optional<model::Quantity> unit = header.unit;
    const auto suits = [&] { return unit && unit->dimension == facts.dimension; };
    if (!suits() && choices_.contains(role)) unit = model::parse_header(choices_.at(role)).unit;
    if (suits()) return {column, unit->value, header.written};
    throw std::invalid_argument(fmt::format(
        "the column '{0}' has no unit of a {1} that Firn knows; give it, as in --column '{1}={2} ({3})'{4}",
        header.written, facts.name, header.stem, facts.example, role == Role::strain ? ", or (mm/mm)" : ""));
  }

  // Machines often write one signal twice: in another unit, with the other sign, or from another zero.
  bool are_one_signal(const Channel& one, const Channel& other) const {
    constexpr double rounding = 0.01;
    double range = 0, apart = 0;
    const formats::Row& start = section_.rows[0];
    for (const formats::Row& row : section_.rows) {
      const auto change = [&](const Channel& of) {
        return std::abs(number_at(row, of.column) - number_at(start, of.column)) * of.scale;
      };
      range = std::max(range, change(one));
      apart = std::max(apart, std::abs(change(one) - change(other)));
    }
    return apart <= rounding * range;
  }

  Channel the_one(Role role, std::vector<std::size_t> columns) const {
    // The time of day, say, stands beside the test's own clock.
    const auto is_strange = [&](std::size_t column) {
      return role == Role::time && !headers_.at(column).unit;
    };
    if (!std::ranges::all_of(columns, is_strange)) std::erase_if(columns, is_strange);
    Channel first = channel_at(role, columns[0]);
    for (const std::size_t column : std::span(columns).subspan(1)) {
      if (const Channel other = channel_at(role, column); !are_one_signal(first, other)) {
        throw std::invalid_argument(
            fmt::format("both '{0}' and '{1}' could be the {2}; say which, as in --column '{2}={0}'",
                        first.title, other.title, facts_of(role).name));
      }
    }
    return first;
  }

  const formats::Section& section_;
  const Choices& choices_;
  std::map<std::size_t, Header> headers_;  // of the columns that hold numbers
};

}  // namespace

double number_at(const formats::Row& row, std::size_t column) {
  return column < row.cells.size() && row.cells[column].is_number() ? row.cells[column].number : NAN;
}

const char* name_of(Role role) { return facts_of(role).name; }

bool has_word(const std::string& name, std::initializer_list<std::string_view> words) {
  const std::string padded = "_" + name + "_";
  return std::ranges::any_of(words, [&](std::string_view word) {
    return padded.find(word.ends_with('*') ? std::string(word.substr(0, word.size() - 1))
                                           : fmt::format("_{}_", word)) != std::string::npos;
  });
}

Choices choices_from(const std::vector<std::string>& rules) {
  Choices choices;
  for (const std::string& rule : rules) {
    const std::size_t equals = rule.find('=');
    const std::string name = model::parse_header(rule.substr(0, equals)).name;
    const auto* facts = std::ranges::find(role_facts, name == "force" ? "load" : name, &RoleFacts::name);
    if (equals == std::string::npos || facts == std::end(role_facts)) {
      throw std::invalid_argument(
          "write --column NAME=HEADER, such as --column 'load=Ch 1', where NAME is load, displacement, "
          "extensometer, opening, stress, strain or time");
    }
    choices[static_cast<Role>(facts - role_facts)] =
        rule.substr(std::min(rule.size(), rule.find_first_not_of(' ', equals + 1)));
  }
  return choices;
}

std::map<Role, Channel> find_channels(const formats::Section& section, std::size_t first, std::size_t end,
                                      const Choices& choices) {
  return Finder(section, first, end, choices).find();
}

}  // namespace firn::client
