#pragma once

#include <array>
#include <string_view>

namespace firn::analysis {

enum class Law {
  irwin,    ///< stress = Kc / sqrt(pi (a0 + x)), x the notch's half-length (McClintock and Irwin).
  duxbury,  ///< stress = sigma_hat / (1 + ln(x / L0)), x the sample's size.
  weibull,  ///< P(strength < stress) = 1 - exp(-(stress / scale)^shape).
};

/// A parameter has the dimension [y]^y_power [x]^x_power: Kc is a stress times the root of a length.
struct ParameterInfo {
  std::string_view name;
  double y_power = 0;
  double x_power = 0;
};

struct LawInfo {
  std::string_view name;
  std::string_view x;  ///< The default column for x; empty for Weibull, which has none.
  std::array<ParameterInfo, 2> parameters;
};

const LawInfo& law_info(Law law);

/// Throws std::invalid_argument for an unknown name.
Law parse_law(std::string_view name);

/// The position of `name` in the law's parameters. Throws std::invalid_argument for an unknown one.
std::size_t find_parameter(Law law, std::string_view name);

}  // namespace firn::analysis
