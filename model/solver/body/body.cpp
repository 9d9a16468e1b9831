#include "model/solver/body/body.hpp"

#include <Random123/philox.h>
#include <algorithm>
#include <cmath>

#include "model/solver/body/passage.hpp"

namespace firn::model {
namespace {

double draw_for(std::uint64_t seed, std::size_t node, std::size_t bond) {
  return static_cast<double>(r123::Philox2x64()({{node, bond}}, {{seed}})[0] >> 11) * 0x1p-53;
}

// Clears `bit` for those of `count` nodes from `first` on whose bond meets a pore on its way.
void cut_at_pores(const Lattice& lattice, const float* first, const Passage& passage, int count,
                  std::uint32_t bit, std::uint32_t* bits) {
  const auto solid_at = [&](const Passage::Offset& offset) {
    const std::ptrdiff_t line = std::ptrdiff_t{offset[2]} * lattice.rows + offset[1];
    return first + line * lattice.columns + offset[0];
  };
  for (const Passage::Offset& cell : passage.cells) {
    const float* solid = solid_at(cell);
    for (int i = 0; i < count; ++i) bits[i] &= solid[i] > 0 ? ~0U : ~bit;
  }
  for (const std::vector<Passage::Way>& ways : passage.corners) {
    for (int i = 0; i < count; ++i) {
      const auto is_solid = [&](const Passage::Way& way) {
        return std::ranges::all_of(way, [&](const Passage::Offset& cell) { return solid_at(cell)[i] > 0; });
      };
      if ((bits[i] & bit) != 0 && std::ranges::none_of(ways, is_solid)) bits[i] &= ~bit;
    }
  }
}

}  // namespace

double Body::bonds_across_a_horizon() const {
  double across_a_cell = 0;
  for (const Bond& bond : stencil.bonds) across_a_cell += bond.offset[1];
  return across_a_cell * std::pow(stencil.reach, lattice.dimensions - 1);
}

Body make_body(const Lattice& lattice, Stencil stencil, std::span<const float> solid,
               const std::vector<Cut>& notches, double deletion, std::uint64_t seed) {
  Body body{lattice, std::move(stencil)};
  const std::vector<Bond>& bonds = body.stencil.bonds;
  std::vector<Passage> passages;
  if (std::ranges::count(solid, 0.0F) > 0)
    std::ranges::transform(bonds, std::back_inserter(passages), passage_of, &Bond::offset);
  body.bond_bits.resize((bonds.size() + 31) / 32 * lattice.nodes());
  body.family_size.resize(lattice.nodes());
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    const std::uint32_t bit = 1U << b % 32;
    std::uint32_t* bits = &body.bond_bits[b / 32 * lattice.nodes() + from];
    const float *near = &solid[from], *far = &solid[to];
    for (int i = 0; i < count; ++i) bits[i] |= std::min(near[i], far[i]) > 0 ? bit : 0;
    if (!passages.empty()) cut_at_pores(lattice, near, passages[b], count, bit, bits);
    for (const Cut& notch : notches) {
      const auto [x, y, z] = lattice.position(from);
      if (!notch.near_row(y, body.stencil.reach + 1)) continue;
      for (int i = 0; i < count; ++i) {
        if (notch.severs(x + i, y, x + i + bonds[b].offset[0], y + bonds[b].offset[1])) bits[i] &= ~bit;
      }
    }
    for (int i = 0; deletion > 0 && i < count; ++i) {
      if (draw_for(seed, from + i, b) < deletion) bits[i] &= ~bit;
    }
    int created = 0;
    for (int i = 0; i < count; ++i) created += (bits[i] & bit) != 0 ? 1 : 0;
    body.bonds += created;
    for (const std::size_t end : {from, to}) {
      std::uint16_t* family = &body.family_size[end];
      for (int i = 0; i < count; ++i)
        family[i] = static_cast<std::uint16_t>(family[i] + (bits[i] >> b % 32 & 1));
    }
  });
  return body;
}

std::vector<float> missing_bonds(const Body& body) {
  std::vector<float> shares(body.lattice.nodes());
  for_each_span(body, [&](std::size_t, std::size_t from, std::size_t to, int count) {
    for (const std::size_t end : {from, to}) {
      for (int i = 0; i < count; ++i) shares[end + i] += 1;
    }
  });
  for (std::size_t node = 0; node < shares.size(); ++node)
    shares[node] = 1 - static_cast<float>(body.family_size[node]) / shares[node];
  return shares;
}

}  // namespace firn::model
