#include "model/runs/part_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>

#include "common/activity.hpp"
#include "model/parameters/units.hpp"
#include "model/specimens/parts/layout.hpp"
#include "model/specimens/parts/zone.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

// See graded_knots. Shorter elements would feel how a cell is filled, but a solid has too few cells to avoid
// that.
struct Grading {
  double shortest, growth, fewest;
};
Grading grading_in(int dimensions) { return dimensions == 2 ? Grading{8, 0.1, 16} : Grading{4, 0.25, 6}; }

}  // namespace

std::string place_text(const std::array<double, 3>& place, int dimensions) {
  std::string text;
  for (int a = 0; a < dimensions; ++a)
    text += fmt::format("{}{} = {}", a > 0 ? ", " : "", "xyz"[a], length_text(with_digits(place.at(a), 3)));
  return text;
}

PartMesh::PartMesh(Settings settings)
    : problem_{lattice_of(settings),
               {},
               specimen_of(settings).rig(settings),
               settings.number("poissons_ratio"),
               settings.is("plane", "strain") && settings.number("dimensions") == 2},
      solid_(problem_.lattice.nodes(), true),
      breakable_(solid_),
      element_(grading_in(problem_.lattice.dimensions).shortest),
      depth_(problem_.lattice.dimensions == 3 ? problem_.lattice.spacing
                                              : settings.number_or("plate_thickness", 1)) {
  constexpr double most_work = 4e10;
  const Shape shape = specimen_of(settings).shape(settings);
  if (!shape.notches.empty()) {
    throw std::invalid_argument(
        "the stress at a sharp notch does not converge with the lattice, so the weakest link has no answer; "
        "give the notch a round tip with [[cuts]] and [[holes]], or simulate the part");
  }
  if (settings.number_or("gravity", 0) > 0)
    throw std::invalid_argument("it has gravity, which the weakest link does not take; leave that out");
  if (std::ranges::any_of(problem_.rig.holds, [](const Hold& hold) { return hold.force != 0; })) {
    throw std::invalid_argument(
        "it has a constant load, and the weakest link needs stresses that rise in proportion to one; let all "
        "its loads rise together, or leave the constant one out");
  }
  for (const std::uint32_t node : shape.voids) solid_[node] = false;
  problem_.shares.assign(solid_.begin(), solid_.end());
  for (const std::uint32_t node : shape.unbreakable) breakable_[node] = false;
  mark_changes();
  while (Continuum::work_for(mesh(1), problem_.lattice.dimensions) > most_work) element_ *= 1.05;
  for (std::size_t node = 0; node < solid_.size(); ++node) {
    if (solid_[node]) add_faces(node);
  }
  for (const NodeSet& wall : shape.walls) {
    for (const std::uint32_t node : wall) outward_from(node);
  }
  if (settings.is("test", "custom")) smooth_stairs(settings);
}

Continuum::Mesh PartMesh::mesh(double coarseness) const {
  const auto [shortest, growth, fewest] = grading_in(problem_.lattice.dimensions);
  Continuum::Mesh mesh;
  for (int a = 0; a < problem_.lattice.dimensions; ++a)
    mesh.at(a) = Splines(graded_knots(marks_.at(a), coarseness * element_,
                                      coarseness * growth * element_ / shortest, fewest / coarseness));
  return mesh;
}

bool PartMesh::is_solid(const std::array<int, 3>& cell) const {
  const Lattice& lattice = problem_.lattice;
  return std::ranges::min(cell) >= 0 && cell[0] < lattice.columns && cell[1] < lattice.rows &&
         cell[2] < lattice.layers && solid_[lattice.index(cell[0], cell[1], cell[2])];
}

// A step of one cell would raise the stress beside it by a tenth. So the cells on both sides of a face get
// their true shares of solid, from a grid of points that no straight edge meets many of at once.
void PartMesh::smooth_stairs(Settings settings) {
  constexpr int points = 55;
  constexpr std::array<int, 3> strides{1, 34, 8};
  const Lattice& lattice = problem_.lattice;
  std::map<std::size_t, std::bitset<points>> hollow;
  for (const Face& face : faces_) {
    const int next = lattice.position(face.node).at(face.axis) + (face.is_upper ? 1 : -1);
    if (next < 0 || next == lattice.count(face.axis)) continue;
    hollow[face.node];
    hollow[face.is_upper ? face.node + lattice.stride(face.axis) : face.node - lattice.stride(face.axis)];
  }
  for_each_cavity(settings, [&](const Zone& cavity) {
    for (auto& [node, taken] : hollow) {
      report_headway("laying out the elements", 0, 0);
      const auto place = [&, cell = lattice.position(node)](auto within) {
        Zone::Place at{};
        for (int a = 0; a < 3; ++a) at.at(a) = (cell.at(a) + within(a)) * lattice.spacing;
        return at;
      };
      if (!cavity.may_meet(place([](int) { return 0; }), place([](int) { return 1; }))) continue;
      for (int i = 0; i < points; ++i)
        taken[i] = taken[i] ||
                   cavity.holds(place([&](int a) { return (i * strides.at(a) % points + 0.5) / points; }));
    }
  });
  for (const auto& [node, taken] : hollow)
    problem_.shares[node] = 1 - static_cast<float>(taken.count()) / points;
}

void PartMesh::mark_changes() {
  const Lattice& lattice = problem_.lattice;
  std::vector<std::uint8_t> kinds(solid_.begin(), solid_.end());
  for (const std::uint32_t node : problem_.rig.held_nodes()) kinds[node] = 2;
  for (int a = 0; a < 3; ++a) marks_.at(a).resize(lattice.count(a) + 1);
  for (std::size_t node = 0; node < kinds.size(); ++node) {
    const std::array<int, 3> cell = lattice.position(node);
    for (int a = 0; a < lattice.dimensions; ++a) {
      if (cell[a] > 0 && kinds[node] != kinds[node - lattice.stride(a)]) marks_[a][cell[a]] = true;
    }
  }
}

void PartMesh::add_faces(std::size_t node) {
  const std::array<int, 3> cell = problem_.lattice.position(node);
  for (int side = 0; side < 2 * problem_.lattice.dimensions; ++side) {
    const int axis = side / 2;
    std::array<int, 3> next = cell;
    next[axis] += side % 2 == 0 ? -1 : 1;
    if (is_solid(next)) continue;
    Face& face = faces_.emplace_back(Face{static_cast<std::uint32_t>(node), axis, side % 2 == 1});
    if (next[axis] < 0 || next[axis] == problem_.lattice.count(axis)) continue;  // the block's sides are flat
    const std::array<double, 3> outward = outward_from(node);
    const double length = std::hypot(outward[0], outward[1], outward[2]);
    if (length > 0) face.area = std::abs(outward[axis]) / length;
  }
}

std::array<double, 3> PartMesh::outward_from(std::size_t node) const {
  // A square inner corner has three quarters.
  constexpr double most_solid = 0.85;
  report_headway("laying out the elements", 0, 0);
  const Lattice& lattice = problem_.lattice;
  const std::array<int, 3> cell = lattice.position(node);
  const auto reach = static_cast<int>(std::min(element_, 1.5 * grading_in(lattice.dimensions).shortest));
  const int depth = lattice.dimensions == 3 ? reach : 0;
  std::array<double, 3> outward{};
  double cells = 0, solid = 0;
  for (int z = -depth; z <= depth; ++z) {
    for (int y = -reach; y <= reach; ++y) {
      for (int x = -reach; x <= reach; ++x) {
        if (x * x + y * y + z * z > reach * reach) continue;
        // The block goes on beyond its sides, so that a cut meets them squarely.
        std::array<int, 3> other{cell[0] + x, cell[1] + y, cell[2] + z};
        for (int a = 0; a < 3; ++a) other[a] = std::clamp(other[a], 0, lattice.count(a) - 1);
        cells += 1;
        if (!is_solid(other)) continue;
        solid += 1;
        outward = {outward[0] - x, outward[1] - y, outward[2] - z};
      }
    }
  }
  // A spline spans three elements, and would join the sides of a gap that is much narrower.
  const double length = std::hypot(outward[0], outward[1], outward[2]), least_gap = 2 * element_;
  bool is_open = solid <= most_solid * cells;
  for (int step = 3; step <= least_gap && length > 0; ++step) {
    std::array<int, 3> other = cell;
    for (int a = 0; a < 3; ++a) other[a] += static_cast<int>(std::lround(step * outward[a] / length));
    is_open = is_open && !is_solid(other);
  }
  if (is_open) return outward;
  throw std::invalid_argument(
      fmt::format("the stress does not converge with the lattice at {}, where a hole or a cut is under about "
                  "{} across; widen it "
                  "and round its ends, or draw a smaller piece around it",
                  place_text(centre_of(cell, lattice), lattice.dimensions),
                  length_text(with_digits(least_gap * lattice.spacing, 2))));
}

}  // namespace firn::model
