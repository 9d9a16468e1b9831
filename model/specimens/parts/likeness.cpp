#include "model/specimens/parts/likeness.hpp"

#include <set>

#include "model/specimens/parts/block.hpp"

namespace firn::model {
namespace {

// Nodes that act on the specimen in one direction.
class Fixture {
 public:
  explicit Fixture(const Lattice& lattice) : lattice_(lattice) {}

  void add(const NodeSet& nodes) { nodes_.insert(nodes.begin(), nodes.end()); }
  bool has(std::uint32_t node) const { return nodes_.contains(node); }

  // The lines along an axis that meet it, by their first nodes.
  std::set<std::size_t> shadow(int axis) const {
    std::set<std::size_t> lines;
    for (const std::uint32_t node : nodes_)
      lines.insert(node - lattice_.position(node).at(axis) * lattice_.stride(axis));
    return lines;
  }

  double middle(int axis) const {
    return mean([&](const std::array<int, 3>& at) { return at.at(axis); });
  }
  // Twice its mean distance from a plane across an axis.
  double span_about(double place, int axis) const {
    return 2 * mean([&](const std::array<int, 3>& at) { return std::abs(at.at(axis) - place); });
  }

 private:
  template <class Measure>
  double mean(Measure measure) const {
    double sum = 0;
    for (const std::uint32_t node : nodes_) sum += measure(lattice_.position(node));
    return sum / std::max(1.0, static_cast<double>(nodes_.size()));
  }

  const Lattice& lattice_;
  std::set<std::uint32_t> nodes_;
};

// The share of the larger one's shadow that both have.
double overlap(const Fixture& one, const Fixture& other, int axis) {
  const std::set<std::size_t> first = one.shadow(axis), second = other.shadow(axis);
  const auto shared = std::ranges::count_if(first, [&](std::size_t line) { return second.contains(line); });
  return static_cast<double>(shared) / static_cast<double>(std::max(first.size(), second.size()));
}

// Calls `visit(first node)` for each line of nodes along an axis.
template <class Visit>
void for_each_line(const Lattice& lattice, int axis, Visit visit) {
  const std::size_t stride = lattice.stride(axis);
  for (std::size_t block = 0; block < lattice.nodes(); block += stride * lattice.count(axis)) {
    for (std::size_t first = block; first < block + stride; ++first) visit(first);
  }
}

bool has_ligaments(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape,
                   int length_axis) {
  bool found = shape.notches.size() > 1 || shape.has_walls();
  for (int axis = 0; axis < lattice.dimensions && !shape.voids.empty(); ++axis) {
    if (axis == length_axis) continue;
    for_each_line(lattice, axis, [&](std::size_t node) {
      int pieces = 0;
      for (int i = 0; i < lattice.count(axis); ++i, node += lattice.stride(axis))
        pieces += solid[node] && (i == 0 || !solid[node - lattice.stride(axis)]) ? 1 : 0;
      found = found || pieces > 1;
    });
  }
  return found;
}

// Of a load that stands directly opposite its support.
Likeness::Kind kind_of_opposed(const Lattice& lattice, const Rig& rig, const Face& face, int drive_axis,
                               const Fixture& driven, const Fixture& support) {
  using enum Likeness::Kind;
  const int normal = face.normal;
  const double section = static_cast<double>(lattice.nodes()) / lattice.count(normal);
  const bool is_broad = 2 * static_cast<double>(driven.shadow(normal).size()) >= section;
  const double outwards = face.vector.at(normal) * (driven.middle(normal) - support.middle(normal));
  if (drive_axis != normal) return is_broad ? sheared_layer : none;
  if (outwards < 0) return is_broad ? pressed_block : pressed_disc;
  // Pins pull through arms that bend, and a side load may shut a crack.
  return is_broad && outwards > 0 && !rig.has(Hold::Kind::constant) ? pulled_bar : none;
}

// Three points are four with no span between the inner two, and a cantilever is half of such a beam.
Proportions proportions_along(const Lattice& lattice, int length_axis, int drive_axis, const Fixture& driven,
                              const Fixture& support, double horizon) {
  const double middle = driven.middle(length_axis);
  const auto [inner, outer] =
      std::minmax({driven.span_about(middle, length_axis), support.span_about(middle, length_axis)});
  return {1.0 * lattice.count(length_axis), 1.0 * lattice.count(drive_axis), outer,
          inner > horizon ? inner : 0};
}

}  // namespace

std::string Likeness::words() const {
  constexpr std::array words{"",
                             "a bar in tension",
                             "a block in compression",
                             "a disc between jaws",
                             "a layer in shear",
                             "a beam in bending"};
  return words.at(static_cast<std::size_t>(kind));
}

Likeness likeness_of(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape,
                     const Rig& rig, const std::vector<const Face*>& drive, double horizon) {
  constexpr double least_overlap = 0.75;
  const Face& face = *drive[0];
  const int axis = face.main_axis();
  Fixture driven(lattice), support(lattice);
  for (const Face* one : drive) driven.add(one->nodes);
  for (const Hold& hold : rig.holds) {
    if (hold.axis == axis && !is_force(hold.kind) && !driven.has(hold.nodes[0])) support.add(hold.nodes);
  }
  Likeness likeness{.length_axis = face.normal, .drive_axis = axis};
  const int along = std::ranges::max(std::array{(axis + 1) % 3, (axis + 2) % 3}, {},
                                     [&](int one) { return lattice.count(one); });
  const Proportions beam = proportions_along(lattice, along, axis, driven, support, horizon);
  // A layer that is higher than it is long bends more than it shears.
  if (overlap(driven, support, axis) == 0 && beam.span >= least_slenderness * beam.height &&
      beam.arm() >= beam.height / 2) {
    likeness = {Likeness::Kind::beam, along, axis, beam};
  } else if (overlap(driven, support, face.normal) >= least_overlap) {
    likeness.kind = kind_of_opposed(lattice, rig, face, axis, driven, support);
  }
  likeness.has_ligaments =
      likeness.kind == Likeness::Kind::none || has_ligaments(lattice, solid, shape, likeness.length_axis);
  return likeness;
}

Likeness likeness_under_weight(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape,
                               const NodeSet& supports) {
  if (supports.empty()) return {};
  std::vector<int> held;
  for (const std::uint32_t node : supports) held.push_back(lattice.position(node)[0]);
  std::ranges::sort(held);
  // A cantilever is half of the beam that stands for it.
  int span = 2 * std::max(held.front(), lattice.columns - 1 - held.back());
  for (std::size_t i = 1; i < held.size(); ++i) span = std::max(span, held[i] - held[i - 1]);
  if (span < least_slenderness * lattice.rows) return {};
  return {Likeness::Kind::beam,
          0,
          1,
          {1.0 * lattice.columns, 1.0 * lattice.rows, 1.0 * span, 0},
          has_ligaments(lattice, solid, shape, 0)};
}

void suit_rig(const Likeness& likeness, const Lattice& lattice, const Shape& shape, double horizon,
              Rig& rig) {
  using enum Likeness::Kind;
  const Likeness::Kind kind = likeness.kind;
  const int longest = std::max({lattice.columns, lattice.rows, lattice.layers});
  rig.has_struts = kind == pressed_block || kind == sheared_layer;
  rig.wedges = rig.has_struts || kind == pressed_disc;
  rig.presses = rig.wedges || kind == none;
  rig.parts = kind == pulled_bar;
  rig.rings = kind == pressed_disc || kind == beam || kind == none;
  rig.may_be_slender = likeness.has_ligaments;
  rig.turns = kind != pulled_bar || !shape.voids.empty() || rig.has(Hold::Kind::mean) ||
              rig.has(Hold::Kind::traction);
  // One of no known kind may bend, and then settles far more slowly than a block. Its rounding is part of the
  // numerical version.
  rig.settling_length =
      static_cast<int>(kind == none            ? 2 * (longest * lattice.spacing) / lattice.spacing
                       : kind == beam          ? likeness.beam.settling_length()
                       : kind == sheared_layer ? layer_settling_length(lattice.count(likeness.length_axis),
                                                                       lattice.count(likeness.drive_axis))
                                               : longest);
  if (kind == pressed_block || kind == pressed_disc) {
    Gauge gauge = spread_gauge(lattice, likeness.drive_axis);
    for (NodeSet* end : {&gauge.from, &gauge.to})
      std::erase_if(*end, [&](std::uint32_t node) { return std::ranges::binary_search(shape.voids, node); });
    if (!gauge.from.empty() && !gauge.to.empty()) rig.opening = gauge;
  }
  if (kind != beam || likeness.beam.span > likeness.beam.width) return;
  // A crack ends under the load, where the bonds are pressed or cannot break.
  NodeSet loaded;
  for (const Hold& hold : rig.holds) {
    if (hold.travel != 0 && !hold.is_smooth)
      loaded.insert(loaded.end(), hold.nodes.begin(), hold.nodes.end());
  }
  const std::vector<bool> near = nodes_around(lattice, loaded, static_cast<int>(1.5 * horizon));
  for (std::uint32_t node = 0; node < near.size(); ++node) {
    if (near[node]) rig.hinge.push_back(node);
  }
}

}  // namespace firn::model
