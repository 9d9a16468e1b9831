#include "model/specimens/parts/layout.hpp"

#include <fmt/format.h>

#include "model/parameters/custom_specimen.hpp"
#include "model/specimens/parts/setup.hpp"
#include "model/specimens/parts/soundness.hpp"

namespace firn::model {
namespace {

using Triple = std::array<double, 3>;
using Applied = CustomSpecimen::Region::Applied;

double length_of(const Triple& vector) { return std::hypot(vector[0], vector[1], vector[2]); }

// A region as a face on which a stress acts: its largest shadow along an axis.
struct Face {
  double area = 0;  // in cells
  int normal = 0;
};

Face face_of(const NodeSet& nodes, const Lattice& lattice) {
  Face largest;
  for (const int normal : {1, 0, 2}) {
    std::vector<bool> shadow(lattice.nodes());
    double area = 0;
    for (const std::uint32_t node : nodes) {
      std::array<int, 3> at = lattice.position(node);
      at[normal] = 0;
      const std::size_t cell = lattice.index(at[0], at[1], at[2]);
      area += shadow[cell] ? 0 : 1;
      shadow[cell] = true;
    }
    if (normal < lattice.dimensions && area > largest.area) largest = {area, normal};
  }
  return largest;
}

class Builder {
 public:
  Builder(const CustomSpecimen& custom, Settings settings)
      : custom_(custom),
        point_(settings["specimen_values"]),
        lattice_(lattice_of(settings)),
        solid_(lattice_.nodes(), true) {}

  Layout build() {
    for (const CustomSpecimen::Hole& hole : custom_.holes) add_hole(hole);
    for (const CustomSpecimen::Cut& cut : custom_.cuts) remove(nodes_where(cut.where, cut.name, false));
    if (layout_.shape.voids.size() == lattice_.nodes())
      throw std::invalid_argument(
          "the holes and cuts leave nothing of the sample; a cut says where to take material away");
    for (const CustomSpecimen::Notch& notch : custom_.notches) add_notch(notch);
    for (const CustomSpecimen::Region& region : custom_.regions) add_region(region);
    scale_drive();
    for (const CustomSpecimen::Gauge& gauge : custom_.gauges) {
      if (gauge.axis >= lattice_.dimensions) refuse_depth(gauge.name);
      layout_.rig.gauges.push_back(
          {gauge.from ? nodes_where(*gauge.from, "the start of " + gauge.name, true) : NodeSet(),
           nodes_where(gauge.to, "the end of " + gauge.name, true), gauge.axis, gauge.name});
    }
    return std::move(layout_);
  }

 private:
  // A region that the machine drives, and the holds that it has for that.
  struct Driven {
    Triple vector;
    Face face;
    std::vector<std::size_t> holds;
  };

  [[noreturn]] static void refuse_depth(const std::string& name) {
    throw std::invalid_argument(name + " acts along z, which needs dimensions = 3");
  }

  [[noreturn]] void refuse_empty(const std::string& name) const {
    throw std::invalid_argument(
        fmt::format("{} contains no node; nodes lie {} apart, from {} to {} along x and to {} along y, "
                    "counted from the lower left "
                    "corner",
                    name, length_text(lattice_.spacing), length_text(lattice_.spacing / 2),
                    length_text((lattice_.columns - 0.5) * lattice_.spacing),
                    length_text((lattice_.rows - 0.5) * lattice_.spacing)));
  }

  // Those whose place, in metres, passes the test.
  template <class Test>
  NodeSet nodes_that(Test test, bool by_layer) const {
    NodeSet found;
    const auto metres = [&](int index) { return (index + 0.5) * lattice_.spacing; };
    for (int y = 0; y < lattice_.rows; ++y) {
      for (int x = 0; x < lattice_.columns; ++x) {
        bool passes = false;
        for (int z = 0; z < lattice_.layers && (passes || by_layer || z == 0); ++z) {
          if (by_layer || z == 0) passes = test(Triple{metres(x), metres(y), metres(z)});
          if (passes) found.push_back(static_cast<std::uint32_t>(lattice_.index(x, y, z)));
        }
      }
    }
    return found;
  }

  NodeSet nodes_where(const Expression& condition, const std::string& name, bool only_solid) {
    NodeSet nodes = nodes_that([&](const Triple& place) { return point_.holds(condition, place); },
                               custom_.names.contains("z"));
    if (nodes.empty()) refuse_empty(name);
    if (only_solid) std::erase_if(nodes, [&](std::uint32_t node) { return !solid_[node]; });
    if (nodes.empty())
      throw std::invalid_argument(name + " lies wholly in a hole or a cut; move it onto the material");
    return nodes;
  }

  void remove(const NodeSet& nodes) {
    for (const std::uint32_t node : nodes) {
      if (solid_[node]) layout_.shape.voids.push_back(node);
      solid_[node] = false;
    }
  }

  void add_hole(const CustomSpecimen::Hole& hole) {
    const Triple centre = point_.vector(hole.centre, hole.name);
    const double radius = point_.number(hole.radius, hole.name);
    if (radius < 0) throw std::invalid_argument(hole.name + " has a negative radius");
    // So that a sweep can begin without the hole.
    if (radius == 0) return;
    layout_.least_hole_radius = std::min(radius, layout_.least_hole_radius.value_or(radius));
    const NodeSet nodes = nodes_that(
        [&](const Triple& place) {
          return std::hypot(place[0] - centre[0], place[1] - centre[1]) < radius * (1 - horizon_tie);
        },
        false);
    if (nodes.empty()) refuse_empty(hole.name);
    remove(nodes);
  }

  void add_notch(const CustomSpecimen::Notch& notch) {
    const Triple from = point_.vector(notch.from, notch.name), to = point_.vector(notch.to, notch.name);
    const double length = std::hypot(to[0] - from[0], to[1] - from[1]);
    if (length == 0) return;
    const Cut cut{.origin = {from[0] / lattice_.spacing - 0.5, from[1] / lattice_.spacing - 0.5},
                  .direction = {(to[0] - from[0]) / length, (to[1] - from[1]) / length},
                  .end = length / lattice_.spacing};
    bool meets_material = false;
    for (std::size_t node = 0; node < solid_.size() && !meets_material; ++node) {
      const std::array<int, 3> at = lattice_.position(node);
      meets_material = solid_[node] && cut.distance(at[0], at[1]) < 1;
    }
    if (!meets_material)
      throw std::invalid_argument(notch.name +
                                  " misses the material; its ends count from the lower left corner");
    layout_.shape.notches.push_back(cut);
  }

  Triple direction_of(const CustomSpecimen::Vector& formulas, const std::string& name) const {
    Triple vector = point_.vector(formulas, name);
    // Such as the cosine of a right angle.
    const double rounding = 1e-10 * length_of(vector);
    for (double& component : vector) component = std::abs(component) < rounding ? 0 : component;
    if (vector[2] != 0 && lattice_.dimensions == 2) refuse_depth(name);
    return vector;
  }

  void add_region(const CustomSpecimen::Region& region) {
    const NodeSet nodes = nodes_where(region.where, region.name, true);
    NodeSet& unbreakable = layout_.shape.unbreakable;
    if (region.unbreakable) unbreakable.insert(unbreakable.end(), nodes.begin(), nodes.end());
    std::vector<Hold>& holds = layout_.rig.holds;
    const auto add = [&](int axis, Hold::Kind kind, double force = 0) {
      holds.push_back({region.name, nodes, axis, kind, 0, force});
      return holds.size() - 1;
    };
    const Hold::Kind placed = region.on_average ? Hold::Kind::mean : Hold::Kind::each_node;
    const Face face = face_of(nodes, lattice_);
    Driven moved{direction_of(region.motion, region.name), face},
        pulled{direction_of(region.traction, region.name), face};
    for (int axis = 0; axis < lattice_.dimensions; ++axis) {
      if (region.held[axis]) add(axis, placed);
      if (region.motion[axis]) moved.holds.push_back(add(axis, placed));
      if (pulled.vector[axis] == 0) continue;
      pulled.holds.push_back(
          region.applied == Applied::rising
              ? add(axis, Hold::Kind::traction)
              : add(axis, region.applied == Applied::sudden ? Hold::Kind::sudden : Hold::Kind::constant,
                    pulled.vector[axis] * face.area));
    }
    if (length_of(moved.vector) > 0) driven_.push_back(std::move(moved));
    const Applied driving = custom_.has_drive() ? Applied::rising : Applied::sudden;
    if (!pulled.holds.empty() && region.applied == driving) driven_.push_back(std::move(pulled));
  }

  // The slices across a region's face, but for those that are grips: all their material is placed along its
  // axis.
  double free_length(const Driven& driven) const {
    const int axis = layout_.rig.holds[driven.holds.front()].axis;
    std::vector<bool> free = solid_;
    for (const Hold& hold : layout_.rig.holds) {
      if (hold.axis != axis || !places_each_node(hold.kind)) continue;
      for (const std::uint32_t node : hold.nodes) free[node] = false;
    }
    std::vector<bool> slices(std::max({lattice_.columns, lattice_.rows, lattice_.layers}));
    for (std::size_t node = 0; node < free.size(); ++node) {
      if (free[node]) slices[lattice_.position(node).at(driven.face.normal)] = true;
    }
    return std::max(1.0, static_cast<double>(std::ranges::count(slices, true)));
  }

  // The drive is the largest motion of one region from another, or from where it was. The section follows
  // from the work: two opposite grips have that of one, and two punches side by side that of both.
  void scale_drive() {
    if (driven_.empty()) {
      throw std::invalid_argument(
          "nothing loads the specimen; give a region that is moved or struck, or a traction that is rising "
          "or sudden, and not zero");
    }
    double largest = 0, spread = 0, effort = 0;
    for (const Driven& one : driven_) {
      largest = std::max(largest, length_of(one.vector));
      effort += one.face.area * length_of(one.vector);
      for (const Driven& other : driven_) {
        const auto apart = [&](int axis) { return one.vector[axis] - other.vector[axis]; };
        spread = std::max({spread, largest, length_of({apart(0), apart(1), apart(2)})});
      }
    }
    Rig& rig = layout_.rig;
    rig.gross_section = rig.section = effort / spread;
    rig.gauge_length = free_length(driven_.front());
    for (const Driven& one : driven_) {
      for (const std::size_t index : one.holds) {
        Hold& hold = rig.holds[index];
        const bool by_force = acts_by_force(hold.kind);
        hold.travel =
            one.vector[hold.axis] * (by_force ? one.face.area / (largest * rig.section) : 1 / spread);
      }
    }
  }

  const CustomSpecimen& custom_;
  SpecimenFormulas point_;
  Lattice lattice_;
  std::vector<bool> solid_;
  std::vector<Driven> driven_;
  Layout layout_;
};

}  // namespace

std::shared_ptr<const Layout> layout_of(Settings settings) {
  Record key;
  for (const Key name : Keys{"specimen", "specimen_values", "dimensions", "columns", "rows", "layers",
                             "horizon", "m", "loading"})
    key.set(name, settings[name]);
  thread_local std::pair<Record, std::shared_ptr<const Layout>> last;
  if (last.first == key) return last.second;
  const auto custom = custom_specimen_from(settings["specimen"]);
  Layout layout = Builder(*custom, settings).build();
  const Lattice lattice = lattice_of(settings);
  refuse_conflicting_holds(lattice, layout.rig.holds);
  refuse_separate_pieces(lattice, layout.shape, layout.rig);
  if (!settings.is("loading", "dynamic")) refuse_drift(lattice, layout.rig.holds);
  refuse_unopposed_loads(lattice, layout.rig.holds, custom->is_impact());
  last = {key, std::make_shared<const Layout>(std::move(layout))};
  return last.second;
}

}  // namespace firn::model
