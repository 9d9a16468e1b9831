#include "model/solver/body/body.hpp"

#include <Random123/philox.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/solver/body/node_sums.hpp"
#include "model/solver/body/passage.hpp"

namespace firn::model {
namespace {

double draw_for(std::uint64_t seed, std::size_t node, std::size_t bond) {
  return static_cast<double>(r123::Philox2x64()({{node, bond}}, {{seed}})[0] >> 11) * 0x1p-53;
}

// For each node, a bit for each axis along which solid joins it to the next.
std::vector<std::uint8_t> open_faces(const Lattice& lattice, std::span<const float> solid,
                                     const Shape& shape) {
  std::vector<std::uint8_t> open(solid.size());
  for (int axis = 0; axis < lattice.dimensions; ++axis) {
    const auto bit = static_cast<std::uint8_t>(1U << axis);
    // No bond leaves the lattice, so the last node of a line may have any value.
    for (std::size_t node = 0, next = lattice.stride(axis); next < open.size(); ++node, ++next)
      open[node] |= std::min(solid[node], solid[next]) > 0 ? bit : std::uint8_t{0};
    for (const std::uint32_t node : shape.walls.at(axis)) open[node] &= static_cast<std::uint8_t>(~bit);
  }
  return open;
}

// Clears `bit` for those of `count` nodes from `first` on whose bond meets a pore or a wall on its way.
void cut_at_closed_faces(const Lattice& lattice, const std::uint8_t* first, const Passage& passage, int count,
                         std::uint32_t bit, std::uint32_t* bits) {
  const auto faces_at = [&](const Passage::Face& face) {
    const std::ptrdiff_t line = std::ptrdiff_t{face.cell[2]} * lattice.rows + face.cell[1];
    return first + line * lattice.columns + face.cell[0];
  };
  for (const Passage::Face& face : passage.faces) {
    const std::uint8_t* open = faces_at(face);
    for (int i = 0, axis = face.axis; i < count; ++i) bits[i] &= (open[i] >> axis & 1) != 0 ? ~0U : ~bit;
  }
  for (const std::vector<Passage::Way>& ways : passage.corners) {
    for (int i = 0; i < count; ++i) {
      const auto is_open = [&](const Passage::Face& face) {
        return (faces_at(face)[i] >> face.axis & 1) != 0;
      };
      const auto leads_round = [&](const Passage::Way& way) { return std::ranges::all_of(way, is_open); };
      if ((bits[i] & bit) != 0 && std::ranges::none_of(ways, leads_round)) bits[i] &= ~bit;
    }
  }
}

}  // namespace

double Body::bonds_across_a_horizon() const {
  double across_a_cell = 0;
  for (const Bond& bond : stencil.bonds) across_a_cell += bond.offset[1];
  return across_a_cell * std::pow(stencil.reach, lattice.dimensions - 1);
}

Body make_body(const Lattice& lattice, Stencil stencil, std::span<const float> solid, const Shape& shape,
               double deletion, std::uint64_t seed, int threads) {
  Body body{lattice, std::move(stencil)};
  const std::vector<Bond>& bonds = body.stencil.bonds;
  std::vector<Passage> passages;
  std::vector<std::uint8_t> open;
  if (std::ranges::count(solid, 0.0F) > 0 || shape.has_walls()) {
    std::ranges::transform(bonds, std::back_inserter(passages), passage_of, &Bond::offset);
    open = open_faces(lattice, solid, shape);
  }
  body.bond_bits.resize((bonds.size() + 31) / 32 * lattice.nodes());
  body.family_size.resize(lattice.nodes());
  const int margin = body.stencil.reach + 1;
  const auto notches = cuts_by_row(shape.notches, margin, lattice.rows);
  const auto link = [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    const std::uint32_t bit = 1U << b % 32;
    std::uint32_t* bits = &body.bond_bits[b / 32 * lattice.nodes() + from];
    const float *near = &solid[from], *far = &solid[to];
    for (int i = 0; i < count; ++i) bits[i] |= std::min(near[i], far[i]) > 0 ? bit : 0;
    if (!passages.empty()) cut_at_closed_faces(lattice, &open[from], passages[b], count, bit, bits);
    const auto [x, y, z] = lattice.position(from);
    for (const Cut* notch : notches[y]) {
      const auto [first, end] = notch->lines_near(0, margin, x + count);
      for (int at = std::max(first, x); at < end; ++at) {
        if (notch->severs(at, y, at + bonds[b].offset[0], y + bonds[b].offset[1])) bits[at - x] &= ~bit;
      }
    }
    for (int i = 0; deletion > 0 && i < count; ++i) {
      if (draw_for(seed, from + i, b) < deletion) bits[i] &= ~bit;
    }
  };
  for_each_share(lattice.rows, threads, [&](int first, int end) { for_each_span(body, {first, end}, link); });
  add_to_both_ends(body, threads, body.family_size,
                   [&](std::size_t b, std::size_t from, std::size_t, int count, std::uint16_t* linked) {
                     const std::uint32_t* bits = body.bit_plane(b) + from;
                     for (int i = 0; i < count; ++i) linked[i] = bits[i] >> b % 32 & 1;
                     return true;
                   });
  body.bonds = std::accumulate(body.family_size.begin(), body.family_size.end(), std::int64_t{0}) / 2;
  return body;
}

std::vector<float> missing_bonds(const Body& body) {
  std::vector<float> shares(body.lattice.nodes());
  add_to_both_ends(body, 1, shares, [](std::size_t, std::size_t, std::size_t, int count, float* ones) {
    std::fill_n(ones, count, 1.0F);
    return true;
  });
  for (std::size_t node = 0; node < shares.size(); ++node)
    shares[node] = 1 - static_cast<float>(body.family_size[node]) / shares[node];
  return shares;
}

}  // namespace firn::model
