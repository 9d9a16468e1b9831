#include "model/solver/engine/simd/holds.hpp"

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
  std::set<int> rows_with_groups;
  for (std::size_t index = 0; index < holds.size(); ++index) {
    const Hold& hold = holds[index];
    std::map<std::tuple<int, int, int>, LaneBits> cells;  // by row, layer and cell
    Group group{index};
    const bool has_reaction = hold.kind != Hold::Kind::together && !is_force(hold.kind);
    for (const std::uint32_t node : hold.nodes) {
      const auto [x, row, layer] = lattice.position(node);
      const Slab<Real>& slab = owner_of(slabs, row);
      if (!slab.has(x)) continue;
      const Seat seat = slab.seat(x);
      if (has_reaction) cells[{row, layer, seat.cell}] |= static_cast<LaneBits>(1U << seat.lane);
      Real* motion = slab.motion(row, layer, seat.cell) + seat.lane;
      const double mobility = motion[slab.dimensions * lanes];
      if (places_each_node(hold.kind) || mobility == 0) continue;
      group.members.push_back({slab.state(row, layer, seat.cell) + hold.axis * lanes + seat.lane,
                               motion + hold.axis * lanes, slab.packed_index(seat, row, layer, hold.axis),
                               mobility, hold.shares.empty() ? 1 : hold.shares[node]});
      group.mobility += mobility;
      rows_with_groups.insert(row);
    }
    if (!group.members.empty()) add_group(std::move(group), *slabs.front().body);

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
  rows_with_groups_.assign(rows_with_groups.begin(), rows_with_groups.end());
}

template <class Real>
void Holds<Real>::add_group(Group group, const Solid& body) {
  const Hold& hold = holds_[group.hold];
  const auto count = static_cast<double>(group.members.size());
  if (hold.kind == Hold::Kind::traction) {
    group.share = hold.travel / count;
    traction_mobility_ += group.share * group.share * group.mobility;
    tractions_.push_back(std::move(group));
  } else if (is_force(hold.kind)) {
    group.share = hold.force / body.stress(1, 1) / count;
    forces_.push_back(std::move(group));
  } else {
    (hold.kind == Hold::Kind::mean ? means_ : ties_).push_back(std::move(group));
  }
}

template <class Real>
void Holds<Real>::scale_mobility(double factor) {
  for (std::vector<Group>* groups : {&means_, &ties_, &tractions_, &forces_}) {
    for (Group& group : *groups) {
      group.mobility *= factor;
      for (Member& member : group.members) member.mobility *= factor;
    }
  }
  traction_mobility_ *= factor;
}

template <class Real>
double Holds<Real>::share_of(const Group& force) const {
  return !preload ? 1 : holds_[force.hold].kind == Hold::Kind::constant ? *preload : 0;
}

template <class Real>
double* Holds<Real>::fresh_sums() {
  std::ranges::fill(sums_, 0.0);
  return sums_.data();
}

template <class Real>
std::vector<double> Holds<Real>::reactions() const {
  std::vector<double> reactions(holds_.size());
  for (std::size_t hold = 0; hold < holds_.size(); ++hold)
    reactions[hold] =
        std::accumulate(sums_.data() + first_sums_[hold], sums_.data() + first_sums_[hold + 1], 0.0);
  // A mean's sum is of accelerations. This is the force that cancels them, spread equally over its nodes.
  for (const Group& mean : means_)
    reactions[mean.hold] *= static_cast<double>(mean.members.size()) / mean.mobility;
  double acceleration = 0;
  for (const Group& traction : tractions_) acceleration += traction.share * reactions[traction.hold];
  for (const Group& traction : tractions_)
    reactions[traction.hold] = holds_[traction.hold].travel * acceleration / traction_mobility_;
  for (const Group& force : forces_)
    reactions[force.hold] = -share_of(force) * force.share * static_cast<double>(force.members.size());
  return reactions;
}

template <class Real>
template <class Position, class Move>
void Holds<Real>::close_gaps(double drive, Position position, Move move) const {
  for (const Group& mean : means_) {
    double gap = 0;
    for (const Member& member : mean.members) gap += holds_[mean.hold].travel * drive - position(member);
    for (const Member& member : mean.members) move(member, gap * member.mobility / mean.mobility);
  }
  const auto sum_over = [&](const Group& group) {
    double sum = 0;
    for (const Member& member : group.members) sum += position(member);
    return sum;
  };
  for (const Group& tie : ties_) {
    const double place = sum_over(tie) / static_cast<double>(tie.members.size());
    for (const Member& member : tie.members) move(member, place - position(member));
  }
  double gap = drive;
  for (const Group& traction : tractions_) gap -= traction.share * sum_over(traction);
  for (const Group& traction : tractions_) {
    const double force = traction.share * gap / traction_mobility_;
    for (const Member& member : traction.members) move(member, force * member.mobility);
  }
}

template <class Real>
void Holds<Real>::finish_step(const Motion& motion, double lead) {
  const double drift = motion.drift;
  preload = motion.preload;
  for (const Group& force : forces_) {
    const double usual = share_of(force) * force.share;
    for (const Member& member : force.members) {
      const double each = usual * member.share;
      *member.velocity = static_cast<Real>(*member.velocity + each * member.mobility);
      *member.displacement = static_cast<Real>(*member.displacement + drift * each * member.mobility);
    }
  }
  const double rate = drift != 0 ? 1 / drift : 0;
  close_gaps(
      motion.drive + lead, [](const Member& member) { return *member.displacement; },
      [&](const Member& member, double distance) {
        *member.displacement = static_cast<Real>(*member.displacement + distance);
        *member.velocity = static_cast<Real>(*member.velocity + distance * rate);
      });
  for (const int row : rows_with_groups_) owner_of(slabs_, row).fill_halos(row, slabs_.front().dimensions);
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
void Holds<Real>::add_constant_forces(std::span<Real> accelerations) const {
  for (const Group& force : forces_) {
    if (holds_[force.hold].kind != Hold::Kind::constant) continue;
    for (const Member& member : force.members)
      accelerations[member.packed] += static_cast<Real>(force.share * member.share * member.mobility);
  }
}

template <class Real>
void Holds<Real>::place_nodes(double drive, std::span<Real> packed) const {
  for (const Slab<Real>& slab : slabs_) {
    for (std::size_t line = 0; line < slab.held_cells.size(); ++line) {
      Real* const values = &packed[slab.packed_line(slab.first_row, static_cast<int>(line))];
      for (const HeldCell& held : slab.held_cells[line]) {
        if (!places_each_node(held.kind)) continue;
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
