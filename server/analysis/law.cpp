#include "server/analysis/law.hpp"

#include <fmt/core.h>
#include <stdexcept>

#include "common/spelling.hpp"

namespace firn::analysis {
namespace {

constexpr std::array<LawInfo, 3> laws{{
    {"irwin", "notch_half_length", {{{"Kc", 1, 0.5}, {"a0", 0, 1}}}},
    {"duxbury", "size", {{{"sigma_hat", 1, 0}, {"L0", 0, 1}}}},
    {"weibull", "", {{{"shape", 0, 0}, {"scale", 1, 0}}}},
}};

std::string suggestion(std::string_view name, const std::vector<std::string>& known) {
  const std::string near = nearest_name(name, known);
  return near.empty() ? "" : fmt::format("; did you mean '{}'?", near);
}

}  // namespace

const LawInfo& law_info(Law law) { return laws.at(static_cast<std::size_t>(law)); }

Law parse_law(std::string_view name) {
  std::vector<std::string> known;
  for (const LawInfo& law : laws) {
    if (law.name == name) return static_cast<Law>(known.size());
    known.emplace_back(law.name);
  }
  throw std::invalid_argument(fmt::format("unknown law '{}': the laws are {}, {} and {}{}", name, known[0],
                                          known[1], known[2], suggestion(name, known)));
}

std::size_t find_parameter(Law law, std::string_view name) {
  std::vector<std::string> known;
  for (const ParameterInfo& parameter : law_info(law).parameters) {
    if (parameter.name == name) return known.size();
    known.emplace_back(parameter.name);
  }
  throw std::invalid_argument(fmt::format("unknown parameter '{}': {} has {} and {}{}", name,
                                          law_info(law).name, known[0], known[1], suggestion(name, known)));
}

}  // namespace firn::analysis
