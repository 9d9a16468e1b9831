#include <algorithm>
#include <stdexcept>

#include "model/parameters/parameters.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {

// The build writes a line FIRN_SPECIMENS(NAME) for each file NAME.cpp.
#define FIRN_SPECIMENS(file) Specimens file##_specimens();
#include "specimen_files.inc"
#undef FIRN_SPECIMENS

const Specimens& specimens() {
  static const Specimens all = [] {
    Specimens found;
#define FIRN_SPECIMENS(file) std::ranges::copy(file##_specimens(), std::back_inserter(found));
#include "specimen_files.inc"
#undef FIRN_SPECIMENS
    std::ranges::sort(found, {}, &Specimen::name);
    return found;
  }();
  return all;
}

const Specimen& specimen_named(const std::string& name) {
  const auto found = std::ranges::find(specimens(), name, &Specimen::name);
  if (found == specimens().end())
    throw std::invalid_argument("this version of Firn has no test '" + name + "'; upgrade it");
  return **found;
}

const Specimen& specimen_of(const Record& settings) {
  return specimen_named(
      to_text(settings.has("test") ? settings["test"] : find_parameter("test").added.earlier));
}

}  // namespace firn::model
