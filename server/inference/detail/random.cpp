#include "server/inference/detail/random.hpp"

#include <Random123/philox.h>
#include <Random123/boxmuller.hpp>
#include <Random123/uniform.hpp>
#include <algorithm>
#include <cmath>

namespace firn::inference::detail {

std::uint64_t Random::bits() {
  if (drawn_ % block_.size() == 0) {
    const auto block = r123::Philox4x64()({{drawn_ / block_.size(), 0, 0, 0}}, {{seed_, stream_}});
    std::copy(block.begin(), block.end(), block_.begin());
  }
  return block_[drawn_++ % block_.size()];
}

double Random::uniform() { return r123::u01fixedpt<double>(bits()); }

double Random::normal() {
  // Two statements, because the order in which arguments are evaluated is the compiler's choice.
  const std::uint64_t angle = bits();
  return r123::boxmuller(angle, bits()).x;
}

double Random::gumbel() { return std::log(-std::log(uniform())); }

}  // namespace firn::inference::detail
