#include "model/specimens/parts/drawing.hpp"

#include <set>

#include "model/parameters/settings.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {

Drawing drawing_of(const Record& settings) {
  const Specimen& specimen = specimen_of(settings);
  const Lattice lattice = lattice_of(settings);
  const auto metres = [&](double cells) { return (cells + 0.5) * lattice.spacing; };
  Drawing drawing;
  for (const Cut& notch : specimen.shape(settings).notches) {
    const std::array<double, 2> start = notch.point_at(notch.start), tip = notch.point_at(notch.end);
    drawing.notches.push_back({metres(start[0]), metres(start[1]), metres(tip[0]), metres(tip[1])});
  }
  std::set<std::string> drawn;
  for (const Hold& hold : specimen.rig(settings).holds) {
    if (hold.kind != Hold::Kind::mean || !drawn.insert(hold.name).second) continue;
    const std::array<int, 3> first = lattice.position(hold.nodes.front()),
                             last = lattice.position(hold.nodes.back());
    const bool on_top = 2 * first[1] >= lattice.rows;
    drawing.pads.push_back({.x = metres((first[0] + last[0]) / 2.0),
                            .y = metres(first[1] + (on_top ? 0.5 : -0.5)),
                            .on_top = on_top,
                            .moves = hold.travel != 0});
  }
  return drawing;
}

}  // namespace firn::model
