#include "model/solver/body/load_path.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>
#include <numeric>
#include <set>

namespace firn::model {

std::vector<std::uint32_t> pieces_of(const Body& body, std::span<const std::uint32_t> bond_bits,
                                     const std::vector<bool>& left_out) {
  const Lattice& lattice = body.lattice;
  std::vector<std::uint8_t> ranks(lattice.nodes());
  std::vector<std::uint32_t> parents(lattice.nodes());
  std::iota(parents.begin(), parents.end(), 0U);
  boost::disjoint_sets<std::uint8_t*, std::uint32_t*> pieces(ranks.data(), parents.data());
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    const std::uint32_t* bits = &bond_bits[b / 32 * lattice.nodes()];
    for (; count-- > 0; ++from, ++to) {
      if (parents[from] == parents[to] || (bits[from] >> b % 32 & 1) == 0) continue;
      if (!left_out[from] && !left_out[to])
        pieces.union_set(static_cast<std::uint32_t>(from), static_cast<std::uint32_t>(to));
    }
  });
  for (std::uint32_t node = 0; node < parents.size(); ++node) parents[node] = pieces.find_set(node);
  return parents;
}

std::vector<bool> load_path(const Body& body, const Rig& rig, std::span<const std::uint32_t> bond_bits,
                            const NodeSet& left_out) {
  std::vector<bool> absent(body.lattice.nodes());
  for (const std::uint32_t node : left_out) absent[node] = true;
  const std::vector<std::uint32_t> piece = pieces_of(body, bond_bits, absent);

  std::map<std::string, std::set<std::uint32_t>> touched;  // by each fixture
  for (const Hold& hold : rig.holds) {
    for (const std::uint32_t node : hold.nodes) {
      if (!absent[node]) touched[hold.name].insert(piece[node]);
    }
  }
  if (touched.empty()) return {};
  std::set<std::uint32_t> bearing = touched.begin()->second;
  for (const auto& fixture : touched)
    std::erase_if(bearing, [&](std::uint32_t one) { return !fixture.second.contains(one); });
  if (bearing.empty()) return {};

  std::vector<bool> marks(piece.size());
  for (const std::uint32_t one : bearing) marks[one] = true;
  for (std::size_t node = 0; node < marks.size(); ++node) marks[node] = marks[piece[node]];
  return marks;
}

Body skeleton_of(const Lattice& lattice, const std::vector<bool>& pores, const Shape& shape) {
  std::vector<float> solid(pores.size());
  std::ranges::transform(pores, solid.begin(), std::logical_not());
  return make_body(lattice, make_stencil(lattice.dimensions, 1, false), solid, shape);
}

}  // namespace firn::model
