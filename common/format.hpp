#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Quantities as people read and write them.
namespace firn {

/// Such as "45 s", "3 min 20 s" or "2 h 5 min".
std::string duration_text(double seconds);
/// Such as "12 MiB".
std::string memory_text(double bytes);
/// Such as "1 run" or "1,200 runs".
std::string counted(std::int64_t count, std::string_view noun);
/// Such as "a, b and c".
std::string listed(const std::vector<std::string>& items);
/// A share such as 0.02 as "±2 %".
std::string precision_text(double precision);
/// Such as "0.05" or "2.5e-6".
std::string probability_text(double probability);

struct Unit {
  std::string name;
  double size = 1;  // in SI
};
/// A unit that begins with kPa or N, with the prefix that leaves numbers up to `largest`, in SI, four digits
/// at most. So snow stays in kPa. Any other unit is kept.
Unit suited(Unit unit, double largest);

/// `digits` significant digits, with no exponent for everyday sizes.
std::string rounded_text(double number, int digits = 4);

}  // namespace firn
