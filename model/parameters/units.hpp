#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace firn::model {

/// Powers of length, mass, time and angle.
struct Dimension {
  std::array<double, 4> powers{};
  /// Picks the unit in which it is shown, where the powers do not: N/m has those of J/m².
  enum class Kind { any, stiffness, toughness } kind = Kind::any;

  bool operator==(const Dimension& other) const { return powers == other.powers; }
  Dimension operator*(const Dimension& other) const;
  Dimension pow(double exponent) const;
};

namespace dimension {
inline constexpr Dimension none{};
inline constexpr Dimension length{{1, 0, 0, 0}};
inline constexpr Dimension time{{0, 0, 1, 0}};
inline constexpr Dimension angle{{0, 0, 0, 1}};
inline constexpr Dimension velocity{{1, 0, -1, 0}};
inline constexpr Dimension density{{-3, 1, 0, 0}};
inline constexpr Dimension stress{{-1, 1, -2, 0}};
inline constexpr Dimension energy_per_area{{0, 1, -2, 0}};
inline constexpr Dimension force{{1, 1, -2, 0}};
inline constexpr Dimension energy{{2, 1, -2, 0}};
inline constexpr Dimension acceleration{{1, 0, -2, 0}};
inline constexpr Dimension compliance{{0, -1, 2, 0}};
inline constexpr Dimension stiffness{{0, 1, -2, 0}, Dimension::Kind::stiffness};
inline constexpr Dimension toughness{{-0.5, 1, -2, 0}, Dimension::Kind::toughness};
}  // namespace dimension

struct Quantity {
  double value = 0;  // SI
  Dimension dimension;
};

/// How to show a dimension.
struct UnitNames {
  std::string noun;  // such as "a length"
  std::string si;
  std::string handy;
  double handy_scale = 1;
};
/// The handy unit suits numbers up to `largest`, in SI.
UnitNames names_of(const Dimension& dimension, double largest = 0);

/// The size of a unit such as "kPa", "kg/m³", "J m^-2", "MPa√m" or "um". Letter case matters only where it
/// must.
std::optional<Quantity> parse_unit(std::string_view text);

/// The SI value of text such as "4 mm" or "4mm". Throws std::invalid_argument, which shows the spelling,
/// unless it is a finite number with a unit of the `expected` dimension.
double parse_quantity(std::string_view text, const Dimension& expected);

/// An SI value in its handy unit, such as "4 mm".
std::string quantity_text(double value, const Dimension& dimension);
/// The unit that suits a stress, and its size. Moduli and strengths span too many decades for one.
std::pair<const char*, double> stress_unit_for(double value);
std::string stress_text(double value, int digits);
inline std::string length_text(double metres) { return quantity_text(metres, dimension::length); }

/// Rounds to so many significant digits.
double with_digits(double value, int digits);

/// Rounds to twelve digits, so that "0.1 m", "100 mm" and the end of a range are one value.
double canonical(double value);

}  // namespace firn::model
