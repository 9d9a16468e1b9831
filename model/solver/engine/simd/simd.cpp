#include "model/solver/engine/simd/simd.hpp"

#include "model/solver/engine/simd/simd_targets.hpp"
// That must come first.
#include <hwy/targets.h>

#include <stdexcept>

namespace firn::model {
namespace {

std::string name_of(std::int64_t target) { return target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target); }

// Asked once: Highway's query also resets the dispatch table, which other threads may be reading.
const std::vector<std::int64_t>& supported() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::int64_t& chosen() {
  static std::int64_t target = [] {
    const std::int64_t best = supported().front();
    hwy::GetChosenTarget().Update(best);
    return best;
  }();
  return target;
}

}  // namespace

std::string simd_target() { return name_of(chosen()); }

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : supported()) names.push_back(name_of(target));
  return names;
}

void choose_simd_target(const std::string& name) {
  std::string known;
  for (const std::int64_t target : supported()) {
    if (name.empty() || name == name_of(target)) {
      chosen() = target;
      hwy::GetChosenTarget().Update(target);
      return;
    }
    known += (known.empty() ? "" : ", ") + name_of(target);
  }
  throw std::invalid_argument("this processor has no SIMD target '" + name + "'; choose from " + known);
}

}  // namespace firn::model
