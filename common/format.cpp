#include "common/format.hpp"

#include <fmt/core.h>

#include <cmath>
#include <iterator>

namespace firn {

std::string duration_text(double seconds) {
  if (seconds > 1e9) return "over 30 years";
  const auto whole = static_cast<std::int64_t>(std::ceil(seconds));
  if (whole < 100) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  if (whole < 48 * 3600) return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
  return fmt::format("{:.1f} days", seconds / 86400);
}

std::string memory_text(double bytes) {
  constexpr const char* units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < std::size(units); ++unit) bytes /= 1024;
  return fmt::format("{} {}", rounded_text(bytes, 3), units[unit]);
}

std::string counted(std::int64_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (auto at = static_cast<int>(digits.size()) - 3; at > 0; at -= 3) digits.insert(at, ",");
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

std::string listed(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i)
    text += (i == 0 ? "" : i + 1 < items.size() ? ", " : " and ") + items[i];
  return text;
}

std::string precision_text(double precision) { return "±" + rounded_text(100 * precision, 3) + " %"; }

Unit suited(Unit unit, double largest) {
  constexpr double too_long = 1e4;
  constexpr std::pair<std::string_view, std::string_view> steps[] = {
      {"kPa", "MPa"}, {"MPa", "GPa"}, {"N", "kN"}, {"kN", "MN"}};
  for (const auto& [smaller, larger] : steps) {
    if (!unit.name.starts_with(smaller) || unit.name.find('^') == smaller.size() || !std::isfinite(largest) ||
        std::abs(largest) < too_long * unit.size)
      continue;
    unit = {unit.name.replace(0, smaller.size(), larger), 1000 * unit.size};
  }
  return unit;
}

std::string rounded_text(double number, int digits) {
  const bool many_digits = std::abs(number) >= std::pow(10.0, digits) - 0.5 && std::abs(number) < 1e16;
  return many_digits ? fmt::format("{:.0f}", number) : fmt::format("{:.{}g}", number, digits);
}

std::string probability_text(double probability) {
  constexpr double least_plain = 0.999e-3;
  std::string text = fmt::format("{:g}", probability);
  if (probability < least_plain && text.find('e') == std::string::npos)
    return fmt::format("{:g}e-4", probability * 1e4);
  if (const std::size_t zero = text.find("e-0"); zero != std::string::npos) text.erase(zero + 2, 1);
  return text;
}

}  // namespace firn
