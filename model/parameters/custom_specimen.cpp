#include "model/parameters/custom_specimen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "common/spelling.hpp"
#include "model/parameters/parameters.hpp"

namespace firn::model {
namespace {

constexpr std::string_view axis_letters = "xyz";

// The parameters, and then the coordinates.
std::span<const Column> specimen_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all(declared_columns().begin(), declared_columns().end());
    for (const char letter : axis_letters) all.push_back({{letter}, Column::Kind::number, dimension::length});
    return all;
  }();
  return columns;
}

// In lower case, with a plain minus.
std::string plain_spelling(std::string word) {
  if (word.starts_with("−") || word.starts_with("–")) word.replace(0, std::string_view("−").size(), "-");
  std::ranges::transform(word, word.begin(), [](unsigned char c) { return std::tolower(c); });
  return word;
}

class TableReader {
 public:
  TableReader(const SpecimenTable& table, std::set<std::string>& names) : table_(table), names_(names) {}

  bool has(const std::string& key) const { return table_.entries.contains(key); }

  // Also refuses any key but these.
  std::string name(const char* noun, std::vector<std::string> keys) const {
    keys.emplace_back("name");
    for (const auto& [key, values] : table_.entries) {
      if (std::ranges::count(keys, key) > 0) continue;
      const std::string near = nearest_name(key, keys);
      throw std::invalid_argument(
          fmt::format("unknown key '{}' in [[{}]]; {}", key, table_.heading,
                      near.empty() ? fmt::format("the keys here are {}, and parameters go below [parameters]",
                                                 fmt::join(keys, ", "))
                                   : "did you mean '" + near + "'?"));
    }
    if (!has("name")) return fmt::format("{} {}", noun, table_.number);
    constexpr std::size_t longest_name = 100;
    const std::string given = text("name", "a few words");
    if (given.empty() || given.size() > longest_name ||
        std::ranges::any_of(given, [](unsigned char c) { return std::iscntrl(c) != 0; }))
      refuse("name", "one line of 1 to 100 bytes");
    return fmt::format("{} '{}'", noun, given);
  }

  std::string text(const std::string& key, const std::string& wanted) const {
    const Value& value = values(key, 1, 1, wanted)[0];
    if (!std::holds_alternative<std::string>(value)) refuse(key, wanted + ", in quotes");
    return to_text(value);
  }

  bool flag(const std::string& key, bool usual) const {
    constexpr const char* wanted = "true or false, without quotes";
    if (!has(key)) return usual;
    const Value& value = values(key, 1, 1, wanted)[0];
    if (!std::holds_alternative<bool>(value)) refuse(key, wanted);
    return std::get<bool>(value);
  }

  std::size_t choice(const std::string& key, const std::vector<std::string>& choices) const {
    const std::string wanted = fmt::format("\"{}\"", fmt::join(choices, "\" or \""));
    const auto found = std::ranges::find(choices, plain_spelling(text(key, wanted)));
    if (found == choices.end()) refuse(key, wanted);
    return found - choices.begin();
  }

  Expression condition(const std::string& key) const {
    constexpr const char* wanted = "a condition on x, y and z, such as \"y < horizon and x > 20 mm\"";
    return parse(key, text(key, wanted), Expression::Type::truth, wanted, names_);
  }

  Expression length(const std::string& key) const {
    constexpr const char* wanted = "a length, such as \"5 mm\", or \"hole_radius\" to sweep it";
    return quantity(key, values(key, 1, 1, wanted)[0], dimension::length, wanted);
  }

  CustomSpecimen::Vector vector(const std::string& key, std::size_t most, const Dimension& dimension,
                                const char* wanted) const {
    CustomSpecimen::Vector components;
    const std::vector<Value>& given = values(key, 2, most, wanted);
    for (std::size_t a = 0; a < given.size(); ++a)
      components.at(a) = quantity(key, given[a], dimension, wanted);
    return components;
  }

  CustomSpecimen::Vector point(const std::string& key) const {
    return vector(key, 2, dimension::length, "two lengths, x and y, such as [\"10 mm\", \"height / 2\"]");
  }

  CustomSpecimen::Vector direction(const std::string& key) const {
    constexpr const char* wanted = "an axis, such as \"y\" or \"-x\", or a direction, such as [1, -1]";
    if (table_.entries.at(key).size() > 1) return vector(key, 3, dimension::none, wanted);
    const std::string word = plain_spelling(text(key, wanted));
    const bool is_signed = word.starts_with('-') || word.starts_with('+');
    if (word.size() != (is_signed ? 2 : 1) || axis_letters.find(word.back()) == std::string::npos)
      refuse(key, wanted);
    CustomSpecimen::Vector components;
    components.at(axis_letters.find(word.back())) =
        quantity(key, word[0] == '-' ? -1.0 : 1.0, dimension::none, wanted);
    return components;
  }

  std::array<bool, 3> axes(const std::string& key) const {
    constexpr const char* wanted = "one or more axes, such as \"y\" or \"xy\"";
    std::array<bool, 3> named{};
    for (const Value& word : values(key, 1, 3, wanted)) {
      const std::string letters = plain_spelling(to_text(word));
      if (letters.empty() || letters.find_first_not_of(axis_letters) != std::string::npos)
        refuse(key, wanted);
      for (const char letter : letters) named.at(axis_letters.find(letter)) = true;
    }
    return named;
  }

 private:
  [[noreturn]] void refuse(const std::string& key, const std::string& wanted) const {
    throw std::invalid_argument(fmt::format("in [[{}]], {} must be {}", table_.heading, key, wanted));
  }

  const std::vector<Value>& values(const std::string& key, std::size_t least, std::size_t most,
                                   const std::string& wanted) const {
    if (!has(key))
      throw std::invalid_argument(fmt::format("[[{}]] needs '{}': {}", table_.heading, key, wanted));
    const std::vector<Value>& given = table_.entries.at(key);
    if (given.size() < least || given.size() > most) refuse(key, wanted);
    return given;
  }

  Expression parse(const std::string& key, const std::string& formula, Expression::Type type,
                   const char* wanted, std::set<std::string>& names) const {
    if (formula.size() > longest_expression) refuse(key, "1,000 characters at most");
    try {
      return parse_expression(formula, specimen_columns(), type, fmt::format("write {}", wanted).c_str(),
                              names);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(
          fmt::format("in [[{}]], {} = \"{}\": {}", table_.heading, key, formula, error.what()));
    }
  }

  Expression quantity(const std::string& key, const Value& value, const Dimension& dimension,
                      const char* wanted) const {
    std::set<std::string> names;
    Expression formula = parse(key, to_text(value), Expression::Type::number, wanted, names);
    if (formula.dimension != dimension && !formula.zero) refuse(key, wanted);
    if (names.contains("x") || names.contains("y") || names.contains("z"))
      refuse(key, "the same everywhere, so it cannot use x, y or z");
    names_.merge(names);
    return formula;
  }

  const SpecimenTable& table_;
  std::set<std::string>& names_;
};

CustomSpecimen::Region region_of(const TableReader& table) {
  CustomSpecimen::Region region{table.name("region", {"where", "held", "moved", "struck", "traction",
                                                      "applied", "on_average", "together", "unbreakable"}),
                                table.condition("where")};
  const auto refuse = [&](const std::string& complaint) {
    throw std::invalid_argument(region.name + " " + complaint);
  };
  region.struck = table.has("struck");
  if (region.struck && table.has("moved")) refuse("is both moved and struck; choose one");
  if (table.has("held")) region.held = table.axes("held");
  if (table.has("together")) region.together = table.axes("together");
  if (region.struck || table.has("moved"))
    region.motion = table.direction(region.struck ? "struck" : "moved");
  if (table.has("traction"))
    region.traction = table.vector("traction", 3, dimension::stress,
                                   "its components along x and y, such as [0, \"2 MPa\"]");
  if (table.has("applied")) {
    if (!table.has("traction")) refuse("says how a traction is applied, but has none");
    region.applied = static_cast<CustomSpecimen::Region::Applied>(
        table.choice("applied", {"rising", "constant", "sudden"}));
  }
  region.on_average = table.flag("on_average", false);
  region.unbreakable = table.flag("unbreakable", true);
  const bool placed = table.has("held") || region.moves();
  if (region.on_average && !placed) refuse("is neither held nor moved, so on_average has no meaning");
  if (!placed && !table.has("traction") && !table.has("together") && !table.flag("unbreakable", false))
    refuse("does nothing; give it held, moved, struck, traction or unbreakable = true");
  return region;
}

std::vector<SpecimenTable> tables_from(const std::string& text) {
  const auto refuse = [] {
    throw std::invalid_argument(
        "it is written from the study's [[holes]], [[cuts]], [[notches]], [[regions]] and [[gauges]]; give "
        "those instead");
  };
  Record flat;
  try {
    flat = record_from_json(text);
  } catch (const std::exception&) {
    refuse();
  }
  std::map<std::pair<std::string, std::size_t>, SpecimenTable> tables;
  for (const auto& [path, value] : flat) {
    std::istringstream parts(path);
    std::string heading, key;
    std::size_t number = 0;
    std::getline(parts, heading, '.');
    if (!std::getline((parts >> number).ignore(), key, '.') ||
        std::ranges::count(specimen_headings, heading) == 0)
      refuse();
    tables.try_emplace({heading, number}, SpecimenTable{heading, number})
        .first->second.entries[key]
        .push_back(value);
  }
  if (tables.empty()) refuse();
  std::vector<SpecimenTable> in_order;
  in_order.reserve(tables.size());
  for (auto& [place, table] : tables) in_order.push_back(std::move(table));
  return in_order;
}

}  // namespace

std::string specimen_text(const std::vector<SpecimenTable>& tables) {
  Record flat;
  for (const SpecimenTable& table : tables) {
    for (const auto& [key, values] : table.entries) {
      const std::string path = fmt::format("{}.{}.{}", table.heading, table.number, key);
      for (std::size_t i = 0; i < values.size(); ++i)
        flat.set(values.size() == 1 ? path : fmt::format("{}.{}", path, i + 1), values[i]);
    }
  }
  return to_json(flat);
}

void CustomSpecimen::add(const SpecimenTable& given) {
  const TableReader table(given, names);
  if (given.heading == "holes") {
    if (table.has("center") && table.has("centre"))
      throw std::invalid_argument("a hole has both a centre and a center; keep one");
    holes.push_back({table.name("hole", {"centre", "center", "radius"}),
                     table.point(table.has("center") ? "center" : "centre"), table.length("radius")});
  } else if (given.heading == "cuts") {
    cuts.push_back({table.name("cut", {"where"}), table.condition("where")});
  } else if (given.heading == "notches") {
    notches.push_back({table.name("notch", {"from", "to"}), table.point("from"), table.point("to")});
  } else if (given.heading == "regions") {
    regions.push_back(region_of(table));
    if (std::ranges::count(regions, regions.back().name, &Region::name) > 1)
      throw std::invalid_argument("there is a " + regions.back().name +
                                  " already; give this one another name");
  } else {
    if (gauges.size() == gauges_allowed)
      throw std::invalid_argument(fmt::format(
          "a specimen may have {} gauges; 'firn replay' writes every node's displacement", gauges_allowed));
    // Its results go by its number.
    const std::string noun = table.has("name") ? fmt::format("gauge {},", given.number) : "gauge";
    gauges.push_back({table.name(noun.c_str(), {"from", "to", "along"}),
                      table.has("from") ? std::optional(table.condition("from")) : std::nullopt,
                      table.condition("to"), static_cast<int>(table.choice("along", {"x", "y", "z"}))});
  }
}

bool CustomSpecimen::is_struck() const { return std::ranges::any_of(regions, &Region::struck); }

bool CustomSpecimen::is_impact() const {
  return is_struck() || std::ranges::any_of(regions, [](const Region& region) {
           return region.has_traction(Region::Applied::sudden);
         });
}

bool CustomSpecimen::has_drive() const {
  return std::ranges::any_of(regions, [](const Region& region) {
    return region.moves() || region.has_traction(Region::Applied::rising);
  });
}

std::shared_ptr<const CustomSpecimen> custom_specimen_from(const Value& text) {
  if (is_missing(text))
    throw std::invalid_argument(
        "test = \"custom\" needs [[regions]], which say where the specimen is held and loaded");
  thread_local std::pair<Value, std::shared_ptr<const CustomSpecimen>> last;
  if (last.first == text) return last.second;
  auto custom = std::make_shared<CustomSpecimen>();
  for (const SpecimenTable& table : tables_from(to_text(text))) custom->add(table);
  last = {text, custom};
  return custom;
}

Value specimen_values(Draft& point) {
  const auto custom = custom_specimen_from(point["specimen"]);
  Record values;
  for (const std::string& name : custom->names) {
    if (name.size() == 1 && axis_letters.find(name) != std::string::npos) continue;
    // So that "y > height - horizon" means the same whatever the lattice makes of the height.
    const bool rounded =
        name == "width" || name == "height" || (name == "thickness" && point.number("dimensions") == 3);
    values.set(name, point.at(parameter_index(rounded ? "actual_" + name : name)));
    if (!values.has(name))
      throw std::invalid_argument(
          fmt::format("the specimen uses {}, which has no value here; give it one in [parameters]", name));
  }
  return to_json(values);
}

SpecimenFormulas::SpecimenFormulas(const Value& values) : row_(specimen_columns().size()) {
  for (const auto& [name, value] : record_from_json(to_text(values))) row_[parameter_index(name)] = value;
}

double SpecimenFormulas::number(const Expression& formula, const std::string& owner) const {
  const Value value = formula.evaluate([&](std::size_t column) -> const Value& { return row_[column]; });
  if (is_missing(value) || !std::isfinite(std::get<double>(value)))
    throw std::invalid_argument("a formula of " + owner +
                                " gives no finite number; check its divisions and roots");
  return canonical(std::get<double>(value));
}

std::array<double, 3> SpecimenFormulas::vector(const CustomSpecimen::Vector& formulas,
                                               const std::string& owner) const {
  std::array<double, 3> components{};
  for (std::size_t a = 0; a < components.size(); ++a) {
    if (const std::optional<Expression>& formula = formulas[a]) components[a] = number(*formula, owner);
  }
  return components;
}

bool SpecimenFormulas::holds(const Expression& condition, const std::array<double, 3>& place) {
  std::ranges::copy(place, row_.end() - std::ssize(place));
  return condition.evaluate([&](std::size_t column) -> const Value& { return row_[column]; }) == Value(true);
}

bool SpecimenFormulas::may_hold(const Expression& condition, const std::array<double, 3>& least,
                                const std::array<double, 3>& most) const {
  const std::size_t x = row_.size() - least.size();
  const auto spans = [&](std::size_t column) {
    if (column >= x) return Expression::Span{least.at(column - x), most.at(column - x)};
    return Expression::Span{std::get<double>(row_[column]), std::get<double>(row_[column])};
  };
  return condition.enclose([&](std::size_t column) -> const Value& { return row_[column]; }, spans)[1] > 0;
}

}  // namespace firn::model
