#include "model/parameters/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "common/format.hpp"

namespace firn::model {
namespace {

namespace d = dimension;
constexpr Dimension mass{{0, 1, 0, 0}};
using d::energy;
constexpr double degree = std::numbers::pi / 180;

// In lower case. No two differ by case alone, once the absurd ones (Mm, mPa) are left out.
constexpr std::pair<std::string_view, Quantity> symbols[] = {{"m", {1, d::length}},
                                                             {"km", {1e3, d::length}},
                                                             {"dm", {0.1, d::length}},
                                                             {"cm", {0.01, d::length}},
                                                             {"mm", {1e-3, d::length}},
                                                             {"um", {1e-6, d::length}},
                                                             {"micron", {1e-6, d::length}},
                                                             {"nm", {1e-9, d::length}},
                                                             {"in", {0.0254, d::length}},
                                                             {"inch", {0.0254, d::length}},
                                                             {"s", {1, d::time}},
                                                             {"sec", {1, d::time}},
                                                             {"ms", {1e-3, d::time}},
                                                             {"us", {1e-6, d::time}},
                                                             {"ns", {1e-9, d::time}},
                                                             {"min", {60, d::time}},
                                                             {"h", {3600, d::time}},
                                                             {"kg", {1, mass}},
                                                             {"g", {1e-3, mass}},
                                                             {"t", {1e3, mass}},
                                                             {"pa", {1, d::stress}},
                                                             {"hpa", {100, d::stress}},
                                                             {"kpa", {1e3, d::stress}},
                                                             {"mpa", {1e6, d::stress}},
                                                             {"gpa", {1e9, d::stress}},
                                                             {"bar", {1e5, d::stress}},
                                                             {"psi", {6894.757293168, d::stress}},
                                                             {"ksi", {6894757.293168, d::stress}},
                                                             {"n", {1, d::force}},
                                                             {"kn", {1e3, d::force}},
                                                             {"dan", {10, d::force}},
                                                             {"kgf", {9.80665, d::force}},
                                                             {"gf", {9.80665e-3, d::force}},
                                                             {"lbf", {4.4482216152605, d::force}},
                                                             {"kip", {4448.2216152605, d::force}},
                                                             {"j", {1, energy}},
                                                             {"kj", {1e3, energy}},
                                                             {"rad", {1, d::angle}},
                                                             {"deg", {degree, d::angle}},
                                                             {"degrees", {degree, d::angle}},
                                                             {"microstrain", {1e-6, d::none}},
                                                             {"%", {0.01, d::none}}};

// Here case decides.
constexpr std::pair<std::string_view, Quantity> exact_symbols[] = {
    {"mJ", {1e-3, energy}}, {"mN", {1e-3, d::force}}, {"MN", {1e6, d::force}}, {"mPa", {1e-3, d::stress}}};

std::string to_ascii(std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> spellings[] = {
      {"½", "1/2"}, {"ᐟ", "/"},   {"⁄", "/"},      {"√", " sqrt "}, {"∙", " "},      {"•", " "},
      {"×", " "},   {"–", "-"},   {"µ", "u"},      {"μ", "u"},      {"Μ", "u"},      {"uε", "microstrain"},
      {"²", "2"},   {"³", "3"},   {"¹", "1"},      {"⁻", "-"},      {"−", "-"},      {"·", " "},
      {"⋅", " "},   {"°", "deg"}, {"\u00a0", " "}, {"\u2009", " "}, {"\u202f", " "}, {"\t", " "},
      {"**", "^"},  {"*", " "}};
  std::string ascii(text);
  for (const auto& [from, to] : spellings) {
    for (std::size_t at = 0; (at = ascii.find(from, at)) != std::string::npos;)
      ascii.replace(at, from.size(), to);
  }
  ascii.erase(ascii.find_last_not_of(' ') + 1);
  return ascii.erase(0, ascii.find_first_not_of(' '));
}

std::optional<Quantity> find_symbol(std::string name) {
  for (const auto& [symbol, size] : exact_symbols) {
    if (name == symbol) return size;
  }
  std::transform(name.begin(), name.end(), name.begin(), [](unsigned char c) { return std::tolower(c); });
  for (const auto& [symbol, size] : symbols) {
    if (name == symbol) return size;
  }
  return std::nullopt;
}

// Takes a power from the text after a symbol: "2", "^-3", "^0.5", "1/2" or "^(3/2)". Without one, it is 1.
std::optional<double> take_power(const char*& at, const char* end) {
  const bool caret = *at == '^';
  at += caret ? 1 : 0;
  const char closing = *at == '(' ? ')' : *at == '{' ? '}' : '\0';
  at += closing != '\0' ? 1 : 0;
  double power = 1;
  const bool is_number = std::isdigit(static_cast<unsigned char>(at[*at == '-' ? 1 : 0])) != 0;
  if (is_number) at = std::from_chars(at, end, power, std::chars_format::fixed).ptr;
  if (is_number && std::abs(std::fmod(power, 2)) == 1 && std::string_view(at).starts_with("/2")) {
    power /= 2;
    at += 2;
  }
  if (!is_number && (caret || closing != '\0')) return std::nullopt;
  if (closing != '\0' && *at++ != closing) return std::nullopt;
  return std::abs(power) <= 9 && 2 * power == std::round(2 * power) ? std::optional(power) : std::nullopt;
}

// Takes a symbol with its power, or the root of one.
std::optional<Quantity> take_factor(const char*& at, const char* end) {
  const bool root = std::string_view(at).starts_with("sqrt");
  for (at += root ? 4 : 0; root && *at == ' ';) ++at;
  const bool bracket = root && *at == '(';
  const char* const start = at += bracket ? 1 : 0;
  while (std::isalpha(static_cast<unsigned char>(*at)) != 0 || *at == '%') ++at;
  const std::string name(start, at);
  const std::optional<double> power = root ? 0.5 : take_power(at, end);
  if (!power || (bracket && *at++ != ')')) return std::nullopt;
  if (const auto symbol = find_symbol(name))
    return Quantity{std::pow(symbol->value, *power), symbol->dimension.pow(*power)};
  // Data sheets run a toughness's symbols together, as in MPam½.
  const auto first = name.ends_with('m') && *power != std::round(*power)
                         ? find_symbol(name.substr(0, name.size() - 1))
                         : std::nullopt;
  return first ? std::optional(Quantity{first->value, first->dimension * d::length.pow(*power)})
               : std::nullopt;
}

std::string power_text(const char* symbol, double power) {
  // Sums of decimal powers are not exact.
  power = std::round(power * 1e9) / 1e9;
  if (power == 0) return "";
  if (power == 0.5) return fmt::format("√{}", symbol);
  return power == 1 ? symbol : fmt::format("{}^{:.6g}", symbol, power);
}

std::string product(const std::string& a, const std::string& b) {
  return a.empty() || b.empty() ? a + b : a + "·" + b;
}

UnitNames usual_names_of(const Dimension& dimension) {
  static const std::pair<Dimension, UnitNames> known[] = {
      {d::none, {"a plain number", "", "", 1}},
      {d::length, {"a length", "m", "mm", 1e-3}},
      {d::time, {"a time", "s", "s", 1}},
      {d::angle, {"an angle", "rad", "deg", degree}},
      {d::velocity, {"a velocity", "m/s", "mm/s", 1e-3}},
      {d::density, {"a density", "kg/m³", "kg/m³", 1}},
      {d::stress, {"a stress", "Pa", "kPa", 1e3}},
      {d::force, {"a force", "N", "N", 1}},
      {d::energy, {"an energy", "J", "J", 1}},
      {d::acceleration, {"an acceleration", "m/s²", "m/s²", 1}},
      {d::compliance, {"a compliance", "m/N", "µm/kN", 1e-9}},
      {d::energy_per_area, {"an energy per area", "J/m²", "J/m²", 1}}};
  if (dimension.kind == Dimension::Kind::toughness && dimension == d::toughness)
    return {"a toughness", "Pa·√m", "MPa·√m", 1e6};
  if (dimension.kind == Dimension::Kind::stiffness && dimension == d::stiffness)
    return {"a stiffness", "N/m", "N/mm", 1e3};
  for (const auto& [candidate, names] : known) {
    if (candidate == dimension) return names;
  }
  // Any other is written in stress, length and time.
  const double stress = dimension.powers[1];
  const auto [length, no_mass, time, angle] = (dimension * d::stress.pow(-stress)).powers;
  const std::string rest = product(power_text("s", time), power_text("rad", angle));
  const std::string si = product(product(power_text("Pa", stress), power_text("m", length)), rest);
  return {"a quantity in " + si, si,
          product(product(power_text("kPa", stress), power_text("mm", length)), rest),
          std::pow(1e3, stress - length)};
}

}  // namespace

Dimension Dimension::operator*(const Dimension& other) const {
  Dimension result = *this;
  for (std::size_t i = 0; i < powers.size(); ++i) result.powers[i] += other.powers[i];
  return result;
}

Dimension Dimension::pow(double exponent) const {
  Dimension result = *this;
  for (double& power : result.powers) power *= exponent;
  return result;
}

UnitNames names_of(const Dimension& dimension, double largest) {
  UnitNames names = usual_names_of(dimension);
  const Unit unit = suited({names.handy, names.handy_scale}, largest);
  return {names.noun, names.si, unit.name, unit.size};
}

std::optional<Quantity> parse_unit(std::string_view text) {
  const std::string ascii = to_ascii(text);
  const char* at = ascii.c_str();
  const char* const end = at + ascii.size();
  Quantity unit{1, d::none};
  for (bool dividing = false; at != end;) {
    const std::optional<Quantity> factor = take_factor(at, end);
    if (!factor) return std::nullopt;
    unit = {dividing ? unit.value / factor->value : unit.value * factor->value,
            unit.dimension * factor->dimension.pow(dividing ? -1 : 1)};
    // Some join their symbols with a point or a hyphen.
    if ((*at == '.' || *at == '-') && std::isalpha(static_cast<unsigned char>(at[1])) != 0) ++at;
    while (*at == ' ') ++at;
    dividing = *at == '/';
    if (dividing && ++at == end) return std::nullopt;
    while (*at == ' ') ++at;
  }
  return unit;
}

double parse_quantity(std::string_view text, const Dimension& expected) {
  const UnitNames wanted = names_of(expected);
  const std::string ascii = to_ascii(text);
  double number = 0;
  const char* const end = ascii.data() + ascii.size();
  const auto parsed = std::from_chars(ascii.data() + (ascii.starts_with('+') ? 1 : 0), end, number);
  const char* const rest = parsed.ptr;
  const std::errc error = parsed.ec;
  const auto refuse = [&](const std::string& cause) {
    const std::string example =
        error == std::errc() && std::isfinite(number) && *rest != ',' ? rounded_text(number, 12) : "1.5";
    throw std::invalid_argument(expected == d::none
                                    ? fmt::format("{}; write a plain number, such as {}", cause, example)
                                    : fmt::format("{}; write {} with its unit, such as \"{} {}\"", cause,
                                                  wanted.noun, example, wanted.handy));
  };
  if (error != std::errc() || !std::isfinite(number))
    refuse(fmt::format("'{}' is not a finite number", text));
  if (*rest == ',')
    refuse(fmt::format("'{}' has a comma, but the decimal mark is a point and a list goes in [ ]", text));
  const std::string spelled = to_ascii({rest, end});
  const std::optional<Quantity> unit = parse_unit(spelled);
  if (!unit) refuse(fmt::format("'{}' is not a known unit", spelled));
  if (unit->dimension != expected) {
    refuse(fmt::format("'{}' {}", text,
                       spelled.empty() ? "has no unit" : "is " + names_of(unit->dimension).noun));
  }
  if (!std::isfinite(number * unit->value)) refuse(fmt::format("'{}' is too large", text));
  return canonical(number * unit->value);
}

std::string quantity_text(double value, const Dimension& dimension) {
  const UnitNames names = names_of(dimension, value);
  return rounded_text(value / names.handy_scale, 6) + (names.handy.empty() ? "" : " " + names.handy);
}

std::pair<const char*, double> stress_unit_for(double value) {
  constexpr const char* units[] = {"Pa", "kPa", "MPa", "GPa"};
  const int thousands = std::min(static_cast<int>(std::log10(std::max(1.0, std::abs(value))) / 3), 3);
  return {units[thousands], std::pow(1000, thousands)};
}

std::string stress_text(double value, int digits) {
  const auto [unit, size] = stress_unit_for(value);
  return rounded_text(value / size, digits) + " " + unit;
}

double with_digits(double value, int digits) { return std::stod(fmt::format("{:.{}g}", value, digits)); }

double canonical(double value) {
  char digits[32];
  std::from_chars(
      digits, std::to_chars(digits, std::end(digits), value, std::chars_format::scientific, 11).ptr, value);
  return value + 0.0;  // no negative zero
}

}  // namespace firn::model
