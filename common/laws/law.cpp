#include "common/laws/law.hpp"

#include <algorithm>
#include <stdexcept>

#include "common/format.hpp"
#include "common/spelling.hpp"

namespace firn::inference {
namespace {

template <class Named>
std::size_t position_of(std::string_view name, std::span<const Named> all, const std::string& noun,
                        const std::string& lead) {
  std::vector<std::string> known;
  for (const Named& one : all) {
    if (one.name == name) return known.size();
    known.push_back(one.name);
  }
  const std::string near = nearest_name(name, known);
  throw std::invalid_argument("unknown " + noun + " '" + std::string(name) + "': " + lead + listed(known) +
                              (near.empty() ? "" : "; did you mean '" + near + "'?"));
}

}  // namespace

std::size_t Law::index_of(std::string_view parameter) const {
  return position_of(parameter, std::span(parameters), "parameter", name + " has ");
}

bool Law::has(Parameter::Kind kind) const {
  return std::ranges::count(parameters, kind, &Parameter::kind) > 0;
}

std::vector<std::string> law_names() {
  std::vector<std::string> names;
  for (const Law& law : laws()) names.push_back(law.name);
  return names;
}

const Law& law_named(std::string_view name) {
  return laws()[position_of(name, laws(), "law", "the laws are ")];
}

}  // namespace firn::inference
