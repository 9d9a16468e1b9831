#include "model/specimens/parts/faces.hpp"

#include <map>
#include <tuple>
#include <unordered_set>
#include <utility>

namespace firn::model {
namespace {

// The solid, as far as it concerns its faces.
class Surroundings {
 public:
  Surroundings(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape, double horizon)
      : lattice(lattice),
        solid_(solid),
        shape_(shape),
        horizon_(horizon),
        notches_(cuts_by_row(shape.notches, 2, lattice.rows)) {}

  // To the next node along the axis, if there is one.
  bool is_joined(std::size_t node, int axis) const {
    const std::size_t next = node + lattice.stride(axis);
    const std::array<int, 3> from = lattice.position(node), to = lattice.position(next);
    return from.at(axis) + 1 < lattice.count(axis) && solid_[node] && solid_[next] &&
           !std::ranges::binary_search(shape_.walls.at(axis), node) &&
           std::ranges::none_of(notches_[from[1]],
                                [&](const Cut* cut) { return cut->severs(from[0], from[1], to[0], to[1]); });
  }

  // Whether more solid lies between two nodes of a line than bonds span.
  bool keeps_apart(std::size_t first, std::size_t second, int axis) const {
    int gap = 0;
    for (std::size_t node = first + lattice.stride(axis); node < second && gap <= horizon_;
         node += lattice.stride(axis))
      gap += solid_[node] ? 1 : 0;
    return gap > horizon_;
  }

  const Lattice& lattice;

 private:
  const std::vector<bool>& solid_;
  const Shape& shape_;
  double horizon_;
  std::vector<std::vector<const Cut*>> notches_;
};

// Faces that act as one, seen along the lines of the lattice.
class Union {
 public:
  // The part of a line that they hold. It is one cell of their area.
  struct Run {
    std::map<Face*, int> nodes;  // a node that several have counts for the first
    int length = 0;
    int joined_ends = 0;  // at which it goes on into the rest of the solid
  };

  Union(const Surroundings& around, const std::vector<Face*>& faces) : around_(around), faces_(faces) {
    std::unordered_set<std::uint32_t> taken;
    for (Face* face : faces) {
      face->own_nodes.clear();
      std::ranges::copy_if(face->nodes, std::back_inserter(face->own_nodes),
                           [&](std::uint32_t node) { return taken.insert(node).second; });
    }
  }

  // A hole within a run, or a gap that bonds span, does not end it.
  template <class Visit>
  void for_each_run(int axis, Visit visit) const {
    const std::size_t stride = around_.lattice.stride(axis);
    std::vector<std::tuple<std::size_t, std::size_t, Face*>> nodes;  // each after the first of its line
    for (Face* face : faces_) {
      for (const std::uint32_t node : face->own_nodes)
        nodes.emplace_back(node - around_.lattice.position(node).at(axis) * stride, node, face);
    }
    std::ranges::sort(nodes);
    Run run;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto [line, node, face] = nodes[i];
      if (run.length++ == 0 && node > line && around_.is_joined(node - stride, axis)) ++run.joined_ends;
      ++run.nodes[face];
      if (i + 1 < nodes.size() && std::get<0>(nodes[i + 1]) == line &&
          !around_.keeps_apart(node, std::get<1>(nodes[i + 1]), axis))
        continue;
      run.joined_ends += around_.is_joined(node, axis) ? 1 : 0;
      visit(std::exchange(run, {}));
    }
  }

 private:
  const Surroundings& around_;
  const std::vector<Face*>& faces_;
};

// A grip, a platen or a plate has the solid on one side, and its normal is the axis along which most of it
// does. A pin has the solid all round, and bears on it along its drive.
void find_normals(const Union& all, const std::vector<Face*>& faces, int dimensions) {
  struct Tally {
    double one_sided = 0, joined = 0, runs = 0;
  };
  std::map<const Face*, std::array<Tally, 3>> tallies;
  for (int axis = 0; axis < dimensions; ++axis) {
    all.for_each_run(axis, [&](const Union::Run& run) {
      for (const auto& [face, nodes] : run.nodes) {
        const double share = 1.0 * nodes / run.length;
        Tally& tally = tallies[face].at(axis);
        tally.one_sided += run.joined_ends == 1 ? share : 0;
        tally.joined += run.joined_ends > 0 ? share : 0;
        tally.runs += share;
      }
    });
  }
  for (Face* face : faces) {
    // One that lies wholly within the others has no nodes of its own.
    const std::array<Tally, 3>& tally = tallies[face->own_nodes.empty() ? faces[0] : face];
    const auto rank = [&](int axis) {
      const Tally& one = tally.at(axis);
      return std::tuple(std::round(1e6 * one.one_sided), one.joined > 0, std::abs(face->vector.at(axis)),
                        one.runs);
    };
    face->normal = std::ranges::max(std::array{1, 0, 2}, {}, rank);
  }
}

// Those that act alike, and have the same normal as far as that is known.
std::map<std::tuple<Face::Action, std::array<double, 3>, int>, std::vector<Face*>> sets_of(
    std::vector<Face>& faces) {
  decltype(sets_of(faces)) sets;
  for (Face& face : faces) {
    if (!face.nodes.empty()) sets[{face.action, face.vector, face.normal}].push_back(&face);
  }
  return sets;
}

}  // namespace

void measure_faces(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape, double horizon,
                   std::vector<Face>& faces) {
  const Surroundings around(lattice, solid, shape, horizon);
  for (const auto& set : sets_of(faces))
    find_normals(Union(around, set.second), set.second, lattice.dimensions);
  for (const auto& set : sets_of(faces)) {
    Union(around, set.second).for_each_run(set.second[0]->normal, [](const Union::Run& run) {
      for (const auto& [face, nodes] : run.nodes) face->area += 1.0 * nodes / run.length;
    });
  }
}

}  // namespace firn::model
