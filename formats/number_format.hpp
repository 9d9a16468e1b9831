#pragma once

#include <array>
#include <string>
#include <string_view>

// Internal: what a spreadsheet's number format does to the meaning of a number, as ECMA-376 defines its code.
namespace firn::formats {

struct NumberFormat {
  struct Section {
    double divisor = 1;  ///< Each comma after the last digit shows thousands.
    std::string unit;    ///< The text after the digits, such as "%" or "MPa".

    bool operator==(const Section&) const = default;
  };

  bool is_date = false;
  /// It scales some numbers otherwise than others, by conditions of its own.
  bool is_unclear = false;
  std::array<Section, 2> sections;  ///< For numbers from zero up, and for those below.
};

NumberFormat parse_number_format(std::string_view code);

/// Those that a workbook names only by a number.
NumberFormat built_in_format(size_t id);

}  // namespace firn::formats
