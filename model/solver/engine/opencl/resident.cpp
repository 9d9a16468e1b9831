#include "model/solver/engine/opencl/resident.hpp"

#include <bit>
#include <limits>

namespace firn::model::opencl {
namespace {

template <class Real>
constexpr Precision precision_of = sizeof(Real) == 4 ? Precision::single_precision
                                                     : Precision::double_precision;

}  // namespace

template <class Real>
HeldStrands<Real>::HeldStrands(const Lattice& lattice, const Rig& rig)
    : places(place_in_plane(lattice, 0, lattice.rows + strand_nodes - 1, 0) / strand_nodes),
      holds(rig.holds.size()) {
  // So that a work-group has no long wait for a large grip's forces.
  constexpr std::size_t longest_segment = 2048;
  constexpr Real free = std::numeric_limits<Real>::infinity(), still = std::numeric_limits<Real>::quiet_NaN();
  for (std::size_t index = 0; index < holds; ++index) {
    const auto end_segment = [&] {
      segment_ends.push_back(static_cast<Count>(members.size()));
      segment_holds.push_back(index);
    };
    const Hold& hold = rig.holds[index];
    for (const std::uint32_t node : hold.nodes) {
      const auto [x, y, z] = lattice.position(node);
      Count& place = places[place_in_plane(lattice, x, y, z) / strand_nodes];
      if (place == 0) place = static_cast<Count>(++strands);
      travels.resize(strands * lattice.dimensions * strand_nodes, free);
      const Count member = ((place - 1) * lattice.dimensions + hold.axis) * strand_nodes + y % strand_nodes;
      // The first hold on a node takes all of its force.
      if (travels[member] == free) {
        members.push_back(member);
        travels[member] = still;
      }
      if (hold.kind == Hold::Kind::each_node) travels[member] = static_cast<Real>(hold.travel);
      if (members.size() == segment_ends.back() + longest_segment) end_segment();
    }
    if (members.size() > segment_ends.back()) end_segment();
  }
  // Some work-group must close the log.
  if (segment_holds.empty()) segment_ends.push_back(0);
}

template <class Real>
template <class Visit>
void Resident<Real>::for_each_node(Visit visit) const {
  const Lattice& lattice = body.lattice;
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = 0; y < lattice.rows; ++y) {
      const std::size_t node = lattice.index(0, y, z), place = place_in_plane(lattice, 0, y, z);
      for (int x = 0; x < lattice.columns; ++x) visit(node + x, place + x * strand_nodes);
    }
  }
}

template <class Real>
Resident<Real>::Resident(Harbour& harbour, const Solid& body, const Rig& rig,
                         const std::vector<float>& mobility)
    : body(body),
      held_(body.lattice, rig),
      stowage(body.lattice, body.stencil, held_.strands, precision_of<Real>),
      berth_(harbour, stowage.family.source(precision_of<Real>), stowage.size) {
  Layout layout = stowage.layout;
  layout.segments = static_cast<Count>(held_.segment_ends.size() - 1);
  const std::size_t plane = std::size_t{layout.pitch} * strand_nodes;
  std::vector<Real> material(3 * plane);
  for_each_node([&](std::size_t node, std::size_t place) {
    material[place] = body.stiffness[node];
    material[plane + place] = static_cast<Real>(body.stretch_at(node) / 2);
    material[2 * plane + place] = mobility[node];
  });
  clear(0, stowage.first_vector);
  write(0, std::span(&layout, 1));
  write(layout.held_places, held_.places);
  write(layout.travels, held_.travels);
  write(layout.members, held_.members);
  write(layout.segment_ends, held_.segment_ends);
  write(layout.stiffness, material);
  write_bonds(body.bond_bits);
}

template <class Real>
Order& Resident<Real>::order(Task task, Bytes from, Bytes to, std::initializer_list<double> numbers) {
  using Bits = std::conditional_t<sizeof(Real) == 4, Count, Bytes>;
  Order& added = errand_.orders.emplace_back(Order{.task = task, .groups = groups(), .from = from, .to = to});
  std::ranges::transform(numbers, added.numbers,
                         [](double number) { return std::bit_cast<Bits>(static_cast<Real>(number)); });
  return added;
}

template <class Real>
void Resident<Real>::clear(Bytes at, Bytes size) {
  // Order::count is too narrow for the largest berths.
  constexpr Bytes piece = Bytes{1} << 32;
  for (Bytes done = 0; done < size; done += piece)
    order(clear_bytes, 0, at + done).count = static_cast<Count>(std::min(piece, size - done) / 16);
}

template <class Real>
Bytes Resident<Real>::ask() {
  Order& last = errand_.orders.back();
  return last.mail = errand_.expect(last.groups * sizeof(Found<Real>));
}

template <class Real>
Bytes Resident<Real>::ask_reactions(int first_slot, int slots, Bytes log) {
  Order& sum = order(sum_reactions, 0, 0);
  sum.groups = static_cast<Count>(slots * (held_.segment_ends.size() - 1));
  sum.which = first_slot;
  sum.log = log;
  return ask();
}

template <class Real>
Found<double> Resident<Real>::answer(Bytes at) const {
  Found<double> all{};
  for (Count group = 0, end = groups(); group < end; ++group) {
    const auto found = mail_at<Found<Real>>(at, group);
    all = {all.sum + found.sum, std::max<double>(all.most, found.most)};
  }
  return all;
}

template <class Real>
std::vector<double> Resident<Real>::reactions(Bytes at, int slot) const {
  const std::size_t segments = held_.segment_holds.size();
  std::vector<double> sums(held_.holds);
  for (std::size_t i = 0; i < segments; ++i)
    sums[held_.segment_holds[i]] += mail_at<Found<Real>>(at, slot * segments + i).sum;
  return sums;
}

template <class Real>
std::vector<double> Resident<Real>::read_planes(Bytes first) {
  const std::size_t axes = body.lattice.dimensions, plane = std::size_t{stowage.layout.pitch} * strand_nodes;
  std::vector<Real> planes(axes * plane);
  read(first, std::span(planes));
  std::vector<double> values(axes * body.lattice.nodes());
  for_each_node([&](std::size_t node, std::size_t place) {
    for (std::size_t a = 0; a < axes; ++a) values[node * axes + a] = planes[a * plane + place];
  });
  return values;
}

template <class Real>
void Resident<Real>::write_planes(Bytes first, const std::vector<double>& values) {
  const std::size_t axes = body.lattice.dimensions, plane = std::size_t{stowage.layout.pitch} * strand_nodes;
  std::vector<Real> planes(axes * plane);
  for_each_node([&](std::size_t node, std::size_t place) {
    for (std::size_t a = 0; a < axes; ++a)
      planes[a * plane + place] = static_cast<Real>(values.at(node * axes + a));
  });
  write(first, planes);
  send();
}

template <class Real>
std::vector<std::uint32_t> Resident<Real>::read_bonds() {
  const std::vector<Family::Bit>& bits = stowage.family.bits();
  const std::size_t plane = std::size_t{stowage.layout.pitch} * strand_nodes, nodes = body.lattice.nodes();
  std::vector<std::uint32_t> words(stowage.family.words() * plane), intact(body.bond_bits.size());
  read(present() + stowage.layout.intact, std::span(words));
  for (std::size_t bit = 0; bit < bits.size(); ++bit) {
    const int bond = bits[bit].bond;
    if (bond < 0) continue;
    for_each_node([&](std::size_t node, std::size_t place) {
      intact[bond / 32 * nodes + node] |= (words[bit / 32 * plane + place] >> bit % 32 & 1) << bond % 32;
    });
  }
  return intact;
}

template <class Real>
void Resident<Real>::write_bonds(const std::vector<std::uint32_t>& bits) {
  // The next slot's bonds take more room than these, and nothing reads them before a step has set them.
  const Bytes spare = stowage.slot(present_slot + 1) + stowage.layout.intact;
  write(spare, bits);
  send();
  order(link_bonds, spare, present());
}

template struct HeldStrands<float>;
template struct HeldStrands<double>;
template class Resident<float>;
template class Resident<double>;

}  // namespace firn::model::opencl
