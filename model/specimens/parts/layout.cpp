#include "model/specimens/parts/layout.hpp"

#include <fmt/format.h>

#include "common/activity.hpp"
#include "model/parameters/custom_specimen.hpp"
#include "model/specimens/parts/carving.hpp"
#include "model/specimens/parts/drive.hpp"
#include "model/specimens/parts/pressure.hpp"

namespace firn::model {
namespace {

using Triple = std::array<double, 3>;
using Action = Face::Action;

struct Pressed {
  std::string name;
  double pressure;
  PressedAreas areas;
};

// Keeps references to the formulas and the condition.
Zone zone_where(const CustomSpecimen& custom, TableFormulas& point, const Expression& condition) {
  return {
      [&](const Triple& place) { return point.holds(condition, place); },
      [&](const Triple& least, const Triple& most) { return point.enclose(condition, least, most)[1] > 0; },
      custom.names.contains("z")};
}

Zone zone_of_hole(const Triple& centre, double radius) {
  const auto holds = [=](const Triple& place) {
    return std::hypot(place[0] - centre[0], place[1] - centre[1]) < radius * (1 - horizon_tie);
  };
  const auto meets = [=](const Triple& least, const Triple& most) {
    return holds({std::clamp(centre[0], least[0], most[0]), std::clamp(centre[1], least[1], most[1])});
  };
  return {holds, meets};
}

class Builder {
 public:
  Builder(const CustomSpecimen& custom, Settings settings)
      : custom_(custom),
        settings_(settings),
        point_(settings["specimen_values"]),
        lattice_(lattice_of(settings)),
        horizon_(settings.number("m")),
        carving_(lattice_) {}

  Layout build() {
    for (const CustomSpecimen::Hole& hole : custom_.holes) add_hole(hole);
    for (const CustomSpecimen::Cut& cut : custom_.cuts) add_cut(cut);
    layout_.shape = carving_.shape();
    if (layout_.shape.voids.size() == lattice_.nodes())
      throw std::invalid_argument(
          "the holes and cuts leave nothing of the sample; a cut says where to take material away");
    for (const CustomSpecimen::Notch& notch : custom_.notches) add_notch(notch);
    add_regions();
    for (const CustomSpecimen::Gauge& gauge : custom_.gauges) {
      if (gauge.axis >= lattice_.dimensions) refuse_depth(gauge.name);
      layout_.rig.gauges.push_back(
          {gauge.from ? nodes_where(*gauge.from, "the start of " + gauge.name) : NodeSet(),
           nodes_where(gauge.to, "the end of " + gauge.name), gauge.axis, gauge.name});
    }
    return std::move(layout_);
  }

 private:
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

  Zone zone_where(const Expression& condition) { return model::zone_where(custom_, point_, condition); }

  NodeSet nodes_where(const Expression& condition, const std::string& name) {
    NodeSet nodes = zone_where(condition).nodes(lattice_);
    if (nodes.empty()) refuse_empty(name);
    std::erase_if(nodes, [&](std::uint32_t node) { return !solid()[node]; });
    if (nodes.empty())
      throw std::invalid_argument(name + " lies wholly in a hole or a cut; move it onto the material");
    return nodes;
  }

  const std::vector<bool>& solid() const { return carving_.solid(); }

  void add_cut(const CustomSpecimen::Cut& cut) {
    if (!carving_.take_out(zone_where(cut.where))) refuse_empty(cut.name);
  }

  void add_hole(const CustomSpecimen::Hole& hole) {
    const Triple centre = point_.vector(hole.centre, hole.name);
    const double radius = point_.number(hole.radius, hole.name);
    if (radius < 0) throw std::invalid_argument(hole.name + " has a negative radius");
    // So that a sweep can begin without the hole.
    if (radius == 0) return;
    layout_.least_hole_radius = std::min(radius, layout_.least_hole_radius.value_or(radius));
    if (!carving_.take_out(zone_of_hole(centre, radius))) refuse_empty(hole.name);
  }

  bool meets_material(const Cut& cut) const {
    const auto [left, right] = cut.lines_near(0, 1, lattice_.columns);
    const auto [bottom, top] = cut.lines_near(1, 1, lattice_.rows);
    report_headway("laying out the specimen", 0, 0);
    for (int y = bottom; y < top; ++y) {
      for (int x = left; x < right; ++x) {
        for (int z = 0; z < lattice_.layers && cut.distance(x, y) < 1; ++z) {
          if (solid()[lattice_.index(x, y, z)]) return true;
        }
      }
    }
    return false;
  }

  void add_notch(const CustomSpecimen::Notch& notch) {
    const Triple from = point_.vector(notch.from, notch.name), to = point_.vector(notch.to, notch.name);
    const double length = std::hypot(to[0] - from[0], to[1] - from[1]);
    if (length == 0) return;
    const Cut cut{.origin = {from[0] / lattice_.spacing - 0.5, from[1] / lattice_.spacing - 0.5},
                  .direction = {(to[0] - from[0]) / length, (to[1] - from[1]) / length},
                  .end = length / lattice_.spacing};
    if (!meets_material(cut))
      throw std::invalid_argument(notch.name +
                                  " misses the material; its ends count from the lower left corner");
    layout_.shape.notches.push_back(cut);
  }

  Triple direction_of(const CustomSpecimen::Vector& formulas, const std::string& name) const {
    Triple vector = point_.vector(formulas, name);
    // Such as the cosine of a right angle.
    const double rounding = 1e-10 * std::hypot(vector[0], vector[1], vector[2]);
    for (double& component : vector) component = std::abs(component) < rounding ? 0 : component;
    if (vector[2] != 0 && lattice_.dimensions == 2) refuse_depth(name);
    return vector;
  }

  void add_regions() {
    // Each region has a face for its motion and then one for its traction, either of which may do nothing.
    std::vector<Face>& faces = layout_.faces;
    std::vector<NodeSet> places;
    for (const CustomSpecimen::Region& region : custom_.regions) {
      const NodeSet& nodes = places.emplace_back(nodes_where(region.where, region.name));
      NodeSet& unbreakable = layout_.shape.unbreakable;
      if (region.unbreakable) unbreakable.insert(unbreakable.end(), nodes.begin(), nodes.end());
      for (Face face :
           {Face{Action::moved, direction_of(region.motion, region.name)},
            Face{static_cast<Action>(region.applied), direction_of(region.traction, region.name)}}) {
        if (face.length() > 0) face.nodes = nodes;
        faces.push_back(std::move(face));
      }
    }
    measure_faces(lattice_, solid(), layout_.shape, horizon_, faces);
    std::vector<Driven> driven;
    for (std::size_t i = 0; i < places.size(); ++i)
      add_holds(custom_.regions[i], places[i], faces[2 * i], faces[2 * i + 1], driven);
    const std::vector<Pressed> driving = add_idle_pressures(places);
    if (is_loaded_by_weight(settings_)) {
      drive_by_weight();
    } else {
      if (!driven.empty() || driving.empty()) set_drive(driven, driving.empty());
      add_driving_pressures(driving, driven);
    }
    std::erase_if(faces, [](const Face& face) { return face.nodes.empty(); });
  }

  void set_drive(const std::vector<Driven>& driven, bool alone) {
    const std::vector<const Face*> drive = scale_drive(lattice_, solid(), driven, layout_.rig);
    layout_.normal = drive[0]->normal;
    const bool is_one_way = std::ranges::all_of(driven, [&](const Driven& one) {
      return one.face->normal == drive[0]->normal && one.face->main_axis() == drive[0]->main_axis();
    });
    if (is_one_way && alone && !custom_.is_impact())
      layout_.likeness = likeness_of(lattice_, solid(), layout_.shape, layout_.rig, drive, horizon_);
  }

  // The nominal stress is the weight over the ground that the specimen covers.
  void drive_by_weight() {
    Rig& rig = layout_.rig;
    NodeSet supports;
    std::vector<bool> weighs = solid(), ground(static_cast<std::size_t>(lattice_.columns) * lattice_.layers);
    for (const Hold& hold : rig.holds) {
      if (hold.axis != 1 || acts_by_force(hold.kind) || hold.kind == Hold::Kind::together) continue;
      supports.insert(supports.end(), hold.nodes.begin(), hold.nodes.end());
    }
    for (const std::uint32_t node : supports) weighs[node] = false;
    layout_.likeness = likeness_under_weight(lattice_, solid(), layout_.shape, supports);
    Hold weight{
        .name = "its weight", .axis = 1, .kind = Hold::Kind::traction, .travel = -1, .is_smooth = true};
    for (std::uint32_t node = 0; node < weighs.size(); ++node) {
      if (!weighs[node]) continue;
      weight.nodes.push_back(node);
      const auto [x, y, z] = lattice_.position(node);
      ground[z * lattice_.columns + x] = true;
    }
    if (weight.nodes.empty())
      throw std::invalid_argument("all of the specimen is held, so its weight loads nothing");
    rig.gross_section = rig.section = static_cast<double>(std::ranges::count(ground, true));
    rig.gauge_length = std::max({lattice_.columns, lattice_.rows, lattice_.layers});
    layout_.mean_height = static_cast<double>(weight.nodes.size()) / rig.section * lattice_.spacing;
    rig.holds.push_back(std::move(weight));
  }

  static Hold::Kind kind_of(Action action) {
    return action == Action::rising   ? Hold::Kind::traction
           : action == Action::sudden ? Hold::Kind::sudden
                                      : Hold::Kind::constant;
  }
  Action driving_action() const { return custom_.has_drive() ? Action::rising : Action::sudden; }

  // Returns the others, which drive the test.
  std::vector<Pressed> add_idle_pressures(const std::vector<NodeSet>& places) {
    std::vector<Pressed> driving;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const CustomSpecimen::Region& region = custom_.regions[i];
      if (!region.pressure) continue;
      const Stencil stencil = stencil_of(settings_);
      Pressed pressed{region.name, point_.number(*region.pressure, region.name),
                      pressed_areas(lattice_, stencil, solid(), places[i])};
      if (pressed.areas.empty()) {
        throw std::invalid_argument(
            region.name +
            " has a pressure, but reaches no free surface; let it take in the cells at a side, a "
            "hole or a cut");
      }
      const auto action = static_cast<Action>(region.applied);
      if (action != driving_action()) {
        add_pressure(pressed.name, pressed.areas, kind_of(action), pressed.pressure, 0, layout_.rig.holds);
      } else if (pressed.pressure != 0) {
        driving.push_back(std::move(pressed));
      }
    }
    return driving;
  }

  // They rise in proportion to any tractions. Without those, the nominal stress is the largest of them.
  void add_driving_pressures(const std::vector<Pressed>& driving, const std::vector<Driven>& driven) {
    Rig& rig = layout_.rig;
    double largest = 0;
    for (const Driven& one : driven) largest = std::max(largest, one.face->length());
    if (driven.empty()) {
      for (const Pressed& one : driving) largest = std::max(largest, std::abs(one.pressure));
      for (const Pressed& one : driving) rig.section += area_of(one.areas) * std::abs(one.pressure) / largest;
      rig.gross_section = rig.section;
      rig.gauge_length = std::max({lattice_.columns, lattice_.rows, lattice_.layers});
    }
    // A node can be part of only one traction along an axis.
    PressedAreas all;
    std::vector<std::string> names;
    for (const Pressed& one : driving) {
      names.push_back(one.name);
      for (const auto& [node, area] : one.areas) {
        for (int a = 0; a < 3; ++a) all[node].at(a) += area.at(a) * one.pressure;
      }
    }
    for (auto& [node, area] : all) {
      for (double& component : area) component /= largest;
    }
    const Hold::Kind kind = kind_of(driving_action());
    add_pressure(fmt::format("{}", fmt::join(names, " and ")), all, kind, is_force(kind) ? largest : 0,
                 1 / rig.section, rig.holds);
  }

  void add_holds(const CustomSpecimen::Region& region, const NodeSet& nodes, const Face& motion,
                 const Face& traction, std::vector<Driven>& driven) {
    using Kind = Hold::Kind;
    std::vector<Hold>& holds = layout_.rig.holds;
    const auto add = [&](const NodeSet& held, int axis, Kind kind, double force = 0) {
      holds.push_back({region.name, held, axis, kind, 0, force});
      return holds.size() - 1;
    };
    const Kind placed = region.on_average ? Kind::mean : Kind::each_node;
    const Kind pulling = kind_of(traction.action);
    Driven moved{&motion}, pulled{&traction};
    if (region.together[2] && lattice_.dimensions == 2) refuse_depth(region.name);
    for (int axis = 0; axis < lattice_.dimensions; ++axis) {
      if (region.held[axis]) add(nodes, axis, placed);
      if (region.together[axis]) add(nodes, axis, Kind::together);
      const NodeSet& moving = motion.vector[axis] == 0 || region.on_average ? nodes : motion.own_nodes;
      if (region.motion[axis] && !moving.empty()) moved.holds.push_back(add(moving, axis, placed));
      if (traction.vector[axis] == 0 || traction.own_nodes.empty()) continue;
      pulled.holds.push_back(add(traction.own_nodes, axis, pulling,
                                 is_force(pulling) ? traction.vector[axis] * traction.area : 0));
    }
    if (motion.area > 0) driven.push_back(std::move(moved));
    if (traction.area > 0 && traction.action == driving_action()) driven.push_back(std::move(pulled));
  }

  const CustomSpecimen& custom_;
  Settings settings_;
  TableFormulas point_;
  Lattice lattice_;
  double horizon_;  // in cells
  Carving carving_;
  Layout layout_;
};

}  // namespace

void for_each_cavity(Settings settings, const std::function<void(const Zone&)>& visit) {
  const auto custom = custom_specimen_from(settings["specimen"]);
  TableFormulas point(settings["specimen_values"]);
  for (const CustomSpecimen::Hole& hole : custom->holes)
    visit(zone_of_hole(point.vector(hole.centre, hole.name), point.number(hole.radius, hole.name)));
  for (const CustomSpecimen::Cut& cut : custom->cuts) visit(zone_where(*custom, point, cut.where));
}

std::shared_ptr<const Layout> layout_of(Settings settings) {
  const Record key = layout_settings(settings);
  thread_local std::pair<Record, std::shared_ptr<const Layout>> last;
  if (last.first == key) return last.second;
  const auto custom = custom_specimen_from(settings["specimen"]);
  Layout layout = Builder(*custom, settings).build();
  const Lattice lattice = lattice_of(settings);
  refuse_conflicting_holds(lattice, layout.rig.holds);
  layout.pieces = pieces_of(lattice, as_pressed(settings, layout.shape), layout.rig, settings.number("m"));
  if (!settings.is("loading", "dynamic")) refuse_drift(lattice, layout.rig.holds);
  refuse_unopposed_loads(lattice, layout.rig.holds, custom->is_impact());
  last = {key, std::make_shared<const Layout>(std::move(layout))};
  return last.second;
}

}  // namespace firn::model
