#include "model/solver/observe/crack_places.hpp"

namespace firn::model {

std::map<int, double> crack_places(const Solid& body, const BodyState& state, const NodeSet& nodes) {
  const Lattice& lattice = body.lattice;
  std::vector<bool> in_crack(lattice.nodes());
  for (const std::uint32_t node : nodes) in_crack[node] = true;
  std::map<int, double> shares;
  double total = 0;
  const auto add = [&](std::size_t b, std::size_t from, std::size_t to, double lost) {
    if (!in_crack[from] && !in_crack[to]) return;
    const double weight = body.stencil.bonds[b].weight * lost;
    for (const std::size_t end : {from, to})
      shares[body.series ? body.series->at(b, from).place : body.phases.at(end)] += weight / 2;
    total += weight;
  };
  if (body.softens()) {
    for (const auto [from, b, largest] : state.soft) {
      const std::size_t to = body.far_end(from, b);
      add(b, from, to, 1 - body.law_at(b, from, to, largest).strength);
    }
  } else {
    for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
      const std::uint32_t *before = body.bit_plane(b), *now = &state.intact[b / 32 * lattice.nodes()];
      for (; count-- > 0; ++from, ++to) {
        if (((before[from] ^ now[from]) >> b % 32 & 1) != 0) add(b, from, to, 1);
      }
    });
  }
  for (auto& [place, share] : shares) share /= total;
  return shares;
}

}  // namespace firn::model
