#include "model/specimens/parts/drive.hpp"

#include <Eigen/Core>
#include <numeric>
#include <stdexcept>

#include "common/activity.hpp"

namespace firn::model {
namespace {

// If all that is placed along an axis moves the same way at different speeds, the slowest is the support.
Eigen::Vector3d motion_of_support(const std::vector<Driven>& driven, const Rig& rig) {
  std::vector<double> motions(rig.holds.size());
  for (const Driven& one : driven) {
    for (const std::size_t hold : one.holds) motions[hold] = one.face->vector.at(rig.holds[hold].axis);
  }
  Eigen::Vector3d support = Eigen::Vector3d::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (std::size_t hold = 0; hold < motions.size(); ++hold) {
      const Hold::Kind kind = rig.holds[hold].kind;
      if (rig.holds[hold].axis != axis || acts_by_force(kind) || kind == Hold::Kind::together) continue;
      least = std::min(least, motions[hold]);
      most = std::max(most, motions[hold]);
    }
    if (least < most) support[axis] = std::clamp(0.0, least, most);
  }
  return support;
}

// The length across a face that is strained. A slice that is all placed along the drive is not, and nor is
// what lies beyond the last such grip. Through slices that share a force the load falls evenly, so they count
// for a third.
double free_length(const Lattice& lattice, const std::vector<bool>& solid, const Rig& rig, const Face& face) {
  constexpr std::uint8_t whole = 3;
  std::vector<std::uint8_t> thirds(solid.size()), slices(lattice.count(face.normal));
  for (std::size_t node = 0; node < solid.size(); ++node) thirds[node] = solid[node] ? whole : 0;
  int first = lattice.count(face.normal) - 1, last = 0;
  for (const Hold& hold : rig.holds) {
    if (hold.axis != face.main_axis() || is_force(hold.kind) || hold.kind == Hold::Kind::together) continue;
    for (const std::uint32_t node : hold.nodes) {
      thirds[node] = places_each_node(hold.kind) ? 0 : 1;
      first = std::min(first, lattice.position(node).at(face.normal));
      last = std::max(last, lattice.position(node).at(face.normal));
    }
  }
  for (std::size_t node = 0; node < thirds.size(); ++node) {
    std::uint8_t& slice = slices[lattice.position(node).at(face.normal)];
    slice = std::max(slice, thirds[node]);
  }
  const bool spans_solid = first < last && std::count(&slices[first], &slices[last], whole) > 0;
  if (spans_solid && slices[last] < whole) slices.resize(last + 1);
  if (spans_solid && slices[first] < whole) slices.erase(slices.begin(), slices.begin() + first);
  return std::max(1.0, std::accumulate(slices.begin(), slices.end(), 0.0) / whole);
}

}  // namespace

// The drive is the largest motion of a face, along its own direction, from the others or from where it was.
// The section follows from the work: two opposite grips have that of one, and two punches side by side that
// of both.
std::vector<const Face*> scale_drive(const Lattice& lattice, const std::vector<bool>& solid,
                                     const std::vector<Driven>& driven, Rig& rig) {
  if (driven.empty()) {
    throw std::invalid_argument(
        "nothing loads the specimen; give a region that is moved or struck, or a traction or a pressure that "
        "is rising or sudden, and not zero; or else gravity");
  }
  const Eigen::Vector3d support = motion_of_support(driven, rig);
  const auto motion = [&](const Face& face) {
    return Eigen::Vector3d(Eigen::Vector3d(face.vector.data()) - support);
  };
  const auto speed = [&](const Face& face) {
    return std::hypot(motion(face)[0], motion(face)[1], motion(face)[2]);
  };
  double largest = 0, spread = 0, effort = 0;
  std::vector<std::pair<std::array<double, 3>, const Face*>> ranked;
  for (const Driven& one : driven) {
    const Face& face = *one.face;
    report_headway("laying out the specimen", 0, 0);
    double against = 0, area = 0;
    for (const Driven& other : driven) {
      against = std::max(against, -motion(*other.face).dot(motion(face).normalized()));
      area += other.face->acts_like(face) && other.face->normal == face.normal ? other.face->area : 0;
    }
    largest = std::max(largest, speed(face));
    spread = std::max(spread, speed(face) + against);
    effort += face.area * speed(face);
    ranked.push_back({{speed(face), std::round(area), face.area}, &face});
  }
  const Face& main = *std::ranges::max_element(ranked, {}, &decltype(ranked)::value_type::first)->second;
  rig.gross_section = rig.section = effort / spread;
  rig.gauge_length = free_length(lattice, solid, rig, main);
  std::vector<const Face*> same_way{&main};
  for (const Driven& one : driven) {
    for (const std::size_t index : one.holds) {
      Hold& hold = rig.holds[index];
      hold.travel = one.face->vector.at(hold.axis) *
                    (acts_by_force(hold.kind) ? one.face->area / (largest * rig.section) : 1 / spread);
    }
    if (one.face != &main && motion(*one.face).dot(motion(main)) > 0) same_way.push_back(one.face);
  }
  return same_way;
}

}  // namespace firn::model
