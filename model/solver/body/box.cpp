#include "model/solver/body/box.hpp"

namespace firn::model {

std::vector<std::uint32_t> Box::crop_bonds(const Body& whole, const std::vector<std::uint32_t>& bits) const {
  const Body part{part_of(whole.lattice), whole.stencil};
  const std::vector<std::uint32_t> all = crop(whole.lattice, bits);
  std::vector<std::uint32_t> inner(all.size());
  for_each_span(part, [&](std::size_t bond, std::size_t from, std::size_t, int count) {
    const std::size_t start = bond / 32 * part.lattice.nodes() + from;
    for (std::size_t i = start; i < start + count; ++i) inner[i] |= all[i] & 1U << bond % 32;
  });
  return inner;
}

}  // namespace firn::model
