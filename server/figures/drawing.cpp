#include "server/figures/drawing.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "model/specimens/specimen.hpp"

namespace firn::figures {
namespace {

using model::Cut, model::Gauge, model::Hold, model::Lattice, model::NodeSet, model::Rig, model::Settings,
    model::Shape, model::Specimen;
using Direction = std::array<double, 2>;

// The nodes of one layer that belong to something.
class Plane {
 public:
  Plane(const Lattice& lattice, int layer)
      : lattice_(lattice), layer_(layer), marks_(lattice.nodes() / lattice.layers) {}

  void add(const NodeSet& nodes) {
    for (const std::uint32_t node : nodes) {
      if (node / marks_.size() == static_cast<std::size_t>(layer_)) marks_[node % marks_.size()] = true;
    }
  }
  int count(int axis) const { return axis == 0 ? lattice_.columns : lattice_.rows; }
  // At `along` on an axis, and `across` on the other.
  bool has(int axis, int along, int across) const {
    if (along < 0 || along >= count(axis) || across < 0 || across >= count(1 - axis)) return false;
    return marks_[axis == 0 ? lattice_.index(along, across, 0) : lattice_.index(across, along, 0)];
  }
  // In metres, from cells that count from the corner.
  Direction point(int axis, double along, double across) const {
    return {(axis == 0 ? along : across) * lattice_.spacing, (axis == 0 ? across : along) * lattice_.spacing};
  }

 private:
  Lattice lattice_;
  int layer_;
  std::vector<bool> marks_;
};

// Calls `visit(first, end)` for each run of the places below `count` that pass the test.
template <class Test, class Visit>
void for_each_run(int count, Test test, Visit visit) {
  for (int end = 0; end < count; ++end) {
    const int first = end;
    while (end < count && test(end)) ++end;
    if (end > first) visit(first, end);
  }
}

// `walls` are the nodes that have one to their right, and those that have one above them.
std::vector<Drawing::Line> edges_of(const Plane& voids, const std::array<Plane, 2>& walls) {
  std::vector<Drawing::Line> edges;
  for (const int axis : {0, 1}) {
    for (int across = 1; across < voids.count(1 - axis); ++across) {
      const auto is_edge = [&](int along) {
        return voids.has(axis, along, across) != voids.has(axis, along, across - 1) ||
               walls.at(1 - axis).has(axis, along, across - 1);
      };
      for_each_run(voids.count(axis), is_edge, [&](int first, int end) {
        const Direction from = voids.point(axis, first, across), to = voids.point(axis, end, across);
        edges.push_back({from[0], from[1], to[0], to[1]});
      });
    }
  }
  return edges;
}

std::vector<std::string> fixture_names(const Rig& rig) {
  std::vector<std::string> names;
  for (const Hold& hold : rig.holds) {
    if (std::ranges::count(names, hold.name) == 0) names.push_back(hold.name);
  }
  return names;
}

// The directions of a fixture's drive and of its forces; or else one of zero, for a support.
std::vector<Direction> pushes_of(const Rig& rig, const std::string& name) {
  std::vector<Direction> pushes(2);
  for (const Hold& hold : rig.holds) {
    if (hold.name != name || hold.axis == 2) continue;
    pushes[is_force(hold.kind) ? 1 : 0].at(hold.axis) += is_force(hold.kind) ? hold.force : hold.travel;
  }
  std::erase(pushes, Direction{});
  for (Direction& push : pushes) {
    const double length = std::hypot(push[0], push[1]);
    push = {push[0] / length, push[1] / length};
  }
  return pushes.empty() ? std::vector<Direction>(1) : pushes;
}

// Along each side of the picture against which the fixture lies flat.
std::vector<Drawing::Pad> pads_on_sides(const Plane& fixture, const std::vector<Direction>& pushes) {
  constexpr int pads_a_long_side = 6;
  std::vector<Drawing::Pad> pads;
  for (const auto& [axis, far] : {std::pair(0, false), {0, true}, {1, false}, {1, true}}) {
    const int across = fixture.count(1 - axis), side = far ? across - 1 : 0, inwards = far ? -1 : 1;
    const auto touches = [&, axis = axis](int along) { return fixture.has(axis, along, side); };
    for_each_run(fixture.count(axis), touches, [&, axis = axis](int first, int end) {
      int depth = 0;
      while (fixture.has(axis, (first + end) / 2, side + inwards * depth)) ++depth;
      if (depth > end - first || (depth == end - first && !pads.empty())) return;
      const std::size_t count = std::max<std::size_t>(
          pushes.size(), pads_a_long_side * (end - first) / std::max(fixture.count(0), fixture.count(1)));
      for (std::size_t i = 0; i < count; ++i) {
        const double along =
            first + (end - first) * (static_cast<double>(i) + 0.5) / static_cast<double>(count);
        const Direction place = fixture.point(axis, along, inwards > 0 ? 0 : across);
        Drawing::Pad& pad =
            pads.emplace_back(Drawing::Pad{place[0], place[1], {}, pushes[i % pushes.size()]});
        pad.outward.at(1 - axis) = -inwards;
      }
    });
  }
  return pads;
}

// In the middle of the fixture's longest row.
std::vector<Drawing::Pad> pads_within(const Plane& fixture, const std::vector<Direction>& pushes) {
  int longest = 0;
  std::vector<Direction> middles;
  for (int y = 0; y < fixture.count(1); ++y) {
    for_each_run(
        fixture.count(0), [&](int x) { return fixture.has(0, x, y); },
        [&](int first, int end) {
          if (end - first > longest) middles.clear();
          longest = std::max(longest, end - first);
          if (end - first == longest) middles.push_back(fixture.point(0, (first + end) / 2.0, y + 0.5));
        });
  }
  std::vector<Drawing::Pad> pads;
  for (std::size_t i = 0; i < pushes.size() && !middles.empty(); ++i) {
    const Direction place = middles[middles.size() / 2], push = pushes[i];
    pads.push_back(
        {place[0], place[1], push == Direction{} ? Direction{0, -1} : Direction{-push[0], -push[1]}, push});
  }
  return pads;
}

// A pressure's, spread over the surface where it is largest.
std::vector<Drawing::Pad> pads_of_pressure(const Lattice& lattice, int layer, const Rig& rig,
                                           const std::string& name) {
  constexpr double pads_a_long_side = 7, least_share = 0.5;
  std::map<std::uint32_t, Direction> pushes;
  for (const Hold& hold : rig.holds) {
    if (hold.name != name || !hold.is_smooth || hold.axis == 2) continue;
    const double each =
        (is_force(hold.kind) ? hold.force : hold.travel) / static_cast<double>(hold.nodes.size());
    for (const std::uint32_t node : hold.nodes) {
      if (lattice.position(node)[2] == layer) pushes[node].at(hold.axis) = each;
    }
  }
  std::multimap<double, std::uint32_t, std::greater<>> by_size;
  for (const auto& [node, push] : pushes) by_size.emplace(std::hypot(push[0], push[1]), node);
  const double apart = std::max(lattice.columns, lattice.rows) * lattice.spacing / pads_a_long_side;
  std::vector<Drawing::Pad> pads;
  for (const auto& [size, node] : by_size) {
    if (size < least_share * by_size.begin()->first) break;
    const std::array<int, 3> at = lattice.position(node);
    const Direction push{pushes[node][0] / size, pushes[node][1] / size};
    const Drawing::Pad pad{(at[0] + 0.5 - push[0] / 2) * lattice.spacing,
                           (at[1] + 0.5 - push[1] / 2) * lattice.spacing,
                           {-push[0], -push[1]},
                           push};
    const auto is_near = [&](const Drawing::Pad& other) {
      return std::hypot(other.x - pad.x, other.y - pad.y) < apart;
    };
    if (std::ranges::none_of(pads, is_near)) pads.push_back(pad);
  }
  return pads;
}

std::string fixture_label(const Rig& rig, const std::string& name, bool struck) {
  using Kind = Hold::Kind;
  std::vector<std::pair<std::string, std::set<std::string>>> actions;  // each with its axes
  for (const Hold& hold : rig.holds) {
    if (hold.name != name) continue;
    const double amount = is_force(hold.kind) ? hold.force : hold.travel;
    std::string action = hold.kind == Kind::together   ? "tied together"
                         : hold.kind == Kind::traction ? "a rising load"
                         : hold.kind == Kind::constant ? "a constant load"
                         : hold.kind == Kind::sudden   ? "a sudden load"
                                                       : std::string(amount == 0 ? "held"
                                                                     : struck    ? "struck"
                                                                                 : "moved") +
                                                           (hold.kind == Kind::mean ? " on average" : "");
    if (hold.is_smooth) action.replace(action.rfind("load"), std::string::npos, "pressure");
    auto known = std::ranges::find(actions, action, &decltype(actions)::value_type::first);
    if (known == actions.end()) known = actions.insert(known, {action, {}});
    if (hold.is_smooth) continue;
    known->second.insert(fmt::format("{}{}", amount == 0 ? "" : amount > 0 ? "+" : "−", "xyz"[hold.axis]));
  }
  std::vector<std::string> phrases;
  phrases.reserve(actions.size());
  for (const auto& [action, axes] : actions)
    phrases.push_back(axes.empty() ? action : fmt::format("{} along {}", action, fmt::join(axes, " and ")));
  return fmt::format("{}: {}", name, fmt::join(phrases, ", "));
}

NodeSet nodes_of_fixture(const Rig& rig, const std::string& name) {
  NodeSet nodes;
  for (const Hold& hold : rig.holds) {
    if (hold.name == name) nodes.insert(nodes.end(), hold.nodes.begin(), hold.nodes.end());
  }
  return nodes;
}

Zone gauge_zone(const Gauge& gauge) {
  Zone zone{fmt::format("{}: along {}", gauge.name, "xyz"[gauge.axis]), gauge.from};
  zone.nodes.insert(zone.nodes.end(), gauge.to.begin(), gauge.to.end());
  return zone;
}

// A weight has no place to be drawn at.
Rig rig_without_weight(Settings settings) {
  Rig rig = specimen_of(settings).rig(settings);
  if (rig.own_weight > 0) rig.holds.pop_back();
  return rig;
}

}  // namespace

bool Drawing::has_pads_beside() const {
  return std::ranges::any_of(pads, [](const Pad& pad) { return pad.outward[0] != 0; });
}

Drawing drawing_of(Settings settings, int layer, bool of_results) {
  const Specimen& specimen = specimen_of(settings);
  const Lattice lattice = lattice_of(settings);
  const Shape shape = specimen.shape(settings);
  const auto metres = [&](double cells) { return (cells + 0.5) * lattice.spacing; };
  Drawing drawing;
  for (const Cut& notch : shape.notches) {
    const std::array<double, 2> start = notch.point_at(notch.start), tip = notch.point_at(notch.end);
    drawing.notches.push_back({metres(start[0]), metres(start[1]), metres(tip[0]), metres(tip[1])});
  }
  if (!shape.voids.empty() || shape.has_walls()) {
    Plane voids(lattice, layer);
    std::array walls{voids, voids};
    voids.add(shape.voids);
    for (const int axis : {0, 1}) walls.at(axis).add(shape.walls.at(axis));
    drawing.edges = edges_of(voids, walls);
  }
  if (of_results && !specimen.presentation(settings).marks_fixtures) return drawing;
  Rig rig = rig_without_weight(settings);
  for (const std::string& name : fixture_names(rig))
    std::ranges::copy(pads_of_pressure(lattice, layer, rig, name), std::back_inserter(drawing.pads));
  std::erase_if(rig.holds, [](const Hold& hold) { return hold.is_smooth; });
  for (const std::string& name : fixture_names(rig)) {
    Plane fixture(lattice, layer);
    fixture.add(nodes_of_fixture(rig, name));
    const std::vector<Direction> pushes = pushes_of(rig, name);
    std::vector<Drawing::Pad> pads = pads_on_sides(fixture, pushes);
    if (pads.empty()) pads = pads_within(fixture, pushes);
    drawing.pads.insert(drawing.pads.end(), pads.begin(), pads.end());
  }
  return drawing;
}

std::vector<Zone> zones_of(Settings settings) {
  const Specimen& specimen = specimen_of(settings);
  const Rig rig = rig_without_weight(settings);
  const bool struck = settings.has("duration") && settings.number_or("ramp_time", 0) == 0;
  std::vector<Zone> zones{{"unbreakable", specimen.shape(settings).unbreakable}};
  for (const std::string& name : fixture_names(rig))
    zones.push_back({fixture_label(rig, name, struck), nodes_of_fixture(rig, name)});
  if (rig.opening) zones.push_back(gauge_zone(*rig.opening));
  for (const Gauge& gauge : rig.gauges) zones.push_back(gauge_zone(gauge));
  return zones;
}

}  // namespace firn::figures
