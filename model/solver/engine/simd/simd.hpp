#pragma once

#include <string>
#include <vector>

namespace firn::model {

/// The instruction set that the kernel uses, such as "AVX-512".
std::string simd_target();

/// The instruction sets that this processor and build support, best first.
std::vector<std::string> simd_targets();

/// Makes every later step in this process use the named target; an empty name restores the best.
/// Not thread-safe. Throws std::invalid_argument for a target that is not supported.
void choose_simd_target(const std::string& name);

}  // namespace firn::model
