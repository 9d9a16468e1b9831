#include "model/specimens/parts/faces.hpp"

#include <map>
#include <tuple>

namespace firn::model {
namespace {

// Faces that act as one, seen along the lines of the lattice.
class Union {
 public:
  // The part of a line that they hold. It is one cell of their area.
  struct Run {
    std::map<Face*, int> nodes;  // a node that several have counts for the first
    int length = 0;
    int joined_ends = 0;  // at which it goes on into the rest of the solid
  };

  Union(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape, double horizon,
        const std::vector<Face*>& faces)
      : lattice_(lattice), solid_(solid), shape_(shape), horizon_(horizon), owners_(lattice.nodes()) {
    for (Face* face : faces) {
      face->own_nodes.clear();
      for (const std::uint32_t node : face->nodes) {
        if (owners_[node] != nullptr) continue;
        owners_[node] = face;
        face->own_nodes.push_back(node);
      }
    }
  }

  // A hole within a run, or a gap that bonds span, does not end it.
  template <class Visit>
  void for_each_run(int axis, Visit visit) const {
    const std::size_t stride = lattice_.stride(axis);
    for_each_line(lattice_, axis, [&](std::size_t first) {
      Run run;
      std::size_t last = first;
      const auto end_run = [&] {
        run.joined_ends +=
            last + stride < first + stride * lattice_.count(axis) && is_joined(last, axis) ? 1 : 0;
        if (run.length > 0) visit(run);
        run = {};
      };
      for (int i = 0, gap = 0; i < lattice_.count(axis); ++i) {
        const std::size_t node = first + i * stride;
        gap += solid_[node] && owners_[node] == nullptr ? 1 : 0;
        if (owners_[node] == nullptr) continue;
        if (run.length > 0 && gap > horizon_) end_run();
        if (run.length++ == 0 && i > 0 && is_joined(node - stride, axis)) ++run.joined_ends;
        ++run.nodes[owners_[node]];
        last = node;
        gap = 0;
      }
      end_run();
    });
  }

 private:
  // To the next node along the axis.
  bool is_joined(std::size_t node, int axis) const {
    const std::size_t next = node + lattice_.stride(axis);
    if (!solid_[node] || !solid_[next] || std::ranges::binary_search(shape_.walls.at(axis), node))
      return false;
    const std::array<int, 3> from = lattice_.position(node), to = lattice_.position(next);
    return std::ranges::none_of(shape_.notches,
                                [&](const Cut& cut) { return cut.severs(from[0], from[1], to[0], to[1]); });
  }

  const Lattice& lattice_;
  const std::vector<bool>& solid_;
  const Shape& shape_;
  double horizon_;
  std::vector<Face*> owners_;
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
    face->normal = std::ranges::max({1, 0, 2}, {}, rank);
  }
}

// Calls `visit` with each set of the faces that are `alike`.
template <class Alike, class Visit>
void for_each_set(std::vector<Face*> faces, Alike alike, Visit visit) {
  while (!faces.empty()) {
    const auto others = std::ranges::stable_partition(
        faces, [&, first = faces[0]](Face* face) { return alike(*first, *face); });
    visit(std::vector(faces.begin(), others.begin()));
    faces.erase(faces.begin(), others.begin());
  }
}

}  // namespace

void measure_faces(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape, double horizon,
                   std::vector<Face>& faces) {
  std::vector<Face*> all;
  all.reserve(faces.size());
  for (Face& face : faces) {
    if (!face.nodes.empty()) all.push_back(&face);
  }
  const auto act_alike = [](const Face& a, const Face& b) { return a.acts_like(b); };
  for_each_set(all, act_alike, [&](const std::vector<Face*>& alike) {
    find_normals(Union(lattice, solid, shape, horizon, alike), alike, lattice.dimensions);
  });
  const auto are_one = [](const Face& a, const Face& b) { return a.acts_like(b) && a.normal == b.normal; };
  for_each_set(all, are_one, [&](const std::vector<Face*>& one) {
    Union(lattice, solid, shape, horizon, one).for_each_run(one[0]->normal, [](const Union::Run& run) {
      for (const auto& [face, nodes] : run.nodes) face->area += 1.0 * nodes / run.length;
    });
  });
}

}  // namespace firn::model
