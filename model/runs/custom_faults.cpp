#include "model/runs/custom_faults.hpp"

#include <set>

#include "model/parameters/custom_specimen.hpp"
#include "model/specimens/parts/layout.hpp"

namespace firn::model {
namespace {

bool differ(double a, double b) { return std::abs(a - b) > 1e-9 * std::abs(b); }

// Each region's face was its own largest shadow.
bool had_another_face(const Lattice& lattice, const Face& face) {
  const auto shadow = [&](int axis) {
    std::set<std::size_t> lines;
    for (const std::uint32_t node : face.nodes)
      lines.insert(node - lattice.position(node).at(axis) * lattice.stride(axis));
    return axis < lattice.dimensions ? static_cast<double>(lines.size()) : 0;
  };
  const int normal = std::ranges::max(std::array{1, 0, 2}, {}, shadow);
  return normal != face.normal || differ(shadow(normal), face.area);
}

// The drive was the largest distance between any two motions, and the length ran through every slice that was
// not all placed along the first driven region's first axis.
bool had_another_drive(const Lattice& lattice, const Layout& layout, const CustomSpecimen& custom) {
  std::vector<Face> driven = layout.faces;
  const bool has_drive = std::ranges::any_of(driven, [](const Face& face) {
    return face.action == Face::Action::moved || face.action == Face::Action::rising;
  });
  std::erase_if(driven, [&](const Face& face) {
    return face.action == Face::Action::constant || (has_drive && face.action == Face::Action::sudden);
  });
  double spread = 0, effort = 0;
  for (const Face& one : driven) {
    effort += one.area * one.length();
    for (const Face& other : driven) {
      const auto apart = [&](int axis) { return one.vector.at(axis) - other.vector.at(axis); };
      spread = std::max({spread, one.length(), std::hypot(apart(0), apart(1), apart(2))});
    }
  }
  const std::vector<Hold>& holds = layout.rig.holds;
  const std::string first =
      std::ranges::find_if(holds, [](const Hold& hold) { return hold.travel != 0; })->name;
  const CustomSpecimen::Vector& motion =
      std::ranges::find(custom.regions, first, &CustomSpecimen::Region::name)->motion;
  int axis = 0;
  while (driven[0].action == Face::Action::moved ? !motion.at(axis) : driven[0].vector.at(axis) == 0) ++axis;
  std::vector<bool> free(lattice.nodes(), true), slices(lattice.count(driven[0].normal));
  for (const std::uint32_t node : layout.shape.voids) free[node] = false;
  for (const Hold& hold : holds) {
    if (hold.axis != axis || !places_each_node(hold.kind)) continue;
    for (const std::uint32_t node : hold.nodes) free[node] = false;
  }
  for (std::size_t node = 0; node < free.size(); ++node) {
    if (free[node]) slices[lattice.position(node).at(driven[0].normal)] = true;
  }
  return differ(effort / spread, layout.rig.section) ||
         differ(std::max(1.0, static_cast<double>(std::ranges::count(slices, true))),
                layout.rig.gauge_length);
}

}  // namespace

std::string fault_of_custom(Settings settings) {
  const auto layout = layout_of(settings);
  const Lattice lattice = lattice_of(settings);
  if (layout->shape.has_walls()) return "bonds could cross a cut where it is thinner than a cell";
  if (layout->pieces.some_are_loose && settings.has("duration"))
    return "a striker that no solid joined to the specimen was accepted";
  if (std::ranges::any_of(layout->faces, [&](const Face& face) { return had_another_face(lattice, face); }) ||
      had_another_drive(lattice, *layout, *custom_specimen_from(settings["specimen"])))
    return "a custom specimen's stress or strain could be taken over the wrong face or length";
  if (layout->likeness.kind == Likeness::Kind::beam && !settings.is("loading", "elastic"))
    return "a custom beam was loaded and judged as a block is";
  return "";
}

}  // namespace firn::model
