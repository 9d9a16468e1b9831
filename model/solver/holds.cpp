#include "model/solver/holds.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

namespace firn::model {

template <class Real>
Holds<Real>::Holds(const std::vector<Hold>& holds, std::vector<Slab<Real>>& slabs)
    : holds_(holds), slabs_(slabs), first_sums_{0} {
  const Lattice& lattice = slabs.front().body->lattice;
  const int width = slabs.front().width;
  std::set<int> rows_with_means;
  for (std::size_t index = 0; index < holds.size(); ++index) {
    const Hold& hold = holds[index];
    std::map<std::tuple<int, int, int>, LaneBits> cells;  // by row, layer and cell
    Mean mean{index};
    for (const std::uint32_t node : hold.nodes) {
      const auto [x, row, layer] = lattice.position(node);
      cells[{row, layer, x % width}] |= static_cast<LaneBits>(1U << x / width);
      const Slab<Real>& slab = owner_of(slabs, row);
      Real* motion = slab.motion(row, layer, x % width) + x / width;
      const double mobility = motion[slab.dimensions * lanes];
      if (hold.kind != Hold::Kind::mean || mobility == 0) continue;
      mean.members.push_back({slab.state(row, layer, x % width) + hold.axis * lanes + x / width,
                              motion + hold.axis * lanes, slab.packed_index(x, row, layer, hold.axis),
                              mobility});
      mean.mobility += mobility;
      rows_with_means.insert(row);
    }
    if (!mean.members.empty()) means_.push_back(std::move(mean));

    std::size_t sums = first_sums_.back();
    int last_row = -1;
    for (const auto& [place, bits] : cells) {
      const auto [row, layer, cell] = place;
      if (std::exchange(last_row, row) != row) ++sums;
      owner_of(slabs, row)
          .held(row, layer)
          .push_back({cell, hold.axis, bits, hold.kind, hold.travel, sums - 1});
    }
    first_sums_.push_back(sums);
  }
  sums_.resize(first_sums_.back());
  rows_with_means_.assign(rows_with_means.begin(), rows_with_means.end());
}

template <class Real>
double* Holds<Real>::fresh_sums() {
  std::ranges::fill(sums_, 0.0);
  return sums_.data();
}

template <class Real>
void Holds<Real>::read_reactions(std::vector<double>& reactions) const {
  reactions.resize(holds_.size());
  for (std::size_t hold = 0; hold < holds_.size(); ++hold)
    reactions[hold] =
        std::accumulate(sums_.data() + first_sums_[hold], sums_.data() + first_sums_[hold + 1], 0.0);
  // A mean's sum is of accelerations. This is the force that cancels them, spread equally over its nodes.
  for (const Mean& mean : means_)
    reactions[mean.hold] *= static_cast<double>(mean.members.size()) / mean.mobility;
}

template <class Real>
template <class Position, class Move>
void Holds<Real>::close_gaps(double drive, Position position, Move move) const {
  for (const Mean& mean : means_) {
    double gap = 0;
    for (const Member& member : mean.members) gap += holds_[mean.hold].travel * drive - position(member);
    for (const Member& member : mean.members) move(member, gap * member.mobility / mean.mobility);
  }
}

template <class Real>
void Holds<Real>::enforce_means(double drive, double drift) {
  close_gaps(
      drive, [](const Member& member) { return *member.displacement; },
      [&](const Member& member, double distance) {
        *member.displacement = static_cast<Real>(*member.displacement + distance);
        if (drift != 0) *member.velocity = static_cast<Real>(*member.velocity + distance / drift);
      });
  for (const int row : rows_with_means_) owner_of(slabs_, row).fill_halos(row, slabs_.front().dimensions);
}

template <class Real>
void Holds<Real>::enforce_means(double drive, std::span<Real> packed) const {
  close_gaps(
      drive, [&](const Member& member) { return packed[member.packed]; },
      [&](const Member& member, double distance) {
        packed[member.packed] = static_cast<Real>(packed[member.packed] + distance);
      });
}

template <class Real>
void Holds<Real>::place_nodes(double drive, std::span<Real> packed) const {
  for (const Slab<Real>& slab : slabs_) {
    for (std::size_t line = 0; line < slab.held_cells.size(); ++line) {
      Real* const values = &packed[slab.packed_index(0, slab.first_row, static_cast<int>(line), 0)];
      for (const HeldCell& held : slab.held_cells[line]) {
        if (held.kind == Hold::Kind::mean) continue;
        const auto place = static_cast<Real>(held.travel * drive);
        for (unsigned nodes = held.nodes; nodes != 0; nodes &= nodes - 1)
          values[(held.cell * slab.dimensions + held.axis) * lanes + std::countr_zero(nodes)] = place;
      }
    }
  }
}

template class Holds<float>;
template class Holds<double>;

}  // namespace firn::model
