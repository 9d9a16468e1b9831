#include "model/specimens/parts/setup.hpp"

#include <numbers>
#include "model/parameters/displacement_path.hpp"

namespace firn::model {

Lattice lattice_of(Settings settings) {
  const auto count = [&](Key name) { return static_cast<int>(settings.number(name)); };
  return {count("dimensions"), count("columns"), count("rows"), count("layers"), spacing_of(settings)};
}

Loading loading_of(Settings settings) {
  using Mode = Loading::Mode;
  return {.mode = settings.is("loading", "dynamic")   ? Mode::dynamic
                  : settings.is("loading", "elastic") ? Mode::elastic
                                                      : Mode::quasi_static,
          .velocity = settings.number_or("velocity", 0),
          .ramp_time = settings.number_or("ramp_time", 0),
          .stop_displacement = settings.number_or("stop_displacement", 0),
          .max_strain = settings.number("max_strain"),
          .max_steps = static_cast<std::int64_t>(settings.number("max_steps")),
          .duration = settings.number_or("duration", 0),
          .stepping = settings.is("stepping", "fast") ? Stepping::fast : Stepping::conservative,
          .path = goals_of_path(settings["displacement_path"]),
          .gravity = settings.number_or("gravity", 0),
          .head_start = settings.flag("head_start"),
          .linear_bonds = settings.flag("linear_bonds"),
          .crack_window = settings.flag("crack_window"),
          .skip_voids = settings.flag("skip_voids")};
}

double neighbours_of(Settings settings) {
  using std::numbers::pi;
  constexpr double half_a_cell = 0.65;  // between half its side and half its diagonal
  const double m = settings.number("m") + (settings.flag("partial_volumes") ? half_a_cell : 0);
  return settings.number("dimensions") == 2 ? pi * m * m : 4 * pi * m * m * m / 3;
}

bool is_sparse(Settings settings) {
  return is_sparse(static_cast<int>(settings.number("dimensions")), neighbours_of(settings),
                   settings.number("bond_deletion"));
}

Shape as_pressed(Settings settings, Shape shape) {
  if (settings.has("crack_friction")) shape.notches.clear();
  return shape;
}

double usual_strain_limit(Draft& point, double gauge_length) {
  double stop = is_missing(point["stop_displacement"]) ? 0 : point.number("stop_displacement");
  for (const double goal : goals_of_path(point["displacement_path"])) stop = std::max(stop, goal);
  // A clean crack parts at six of them, but a bridge between two cracks holds for much longer.
  constexpr double openings = 60;
  // A band has lost its cohesion once it has slid by about twice its energy over the strength.
  constexpr double peaks = 3, slips = 4;
  const double in_shear = !has_envelope(point) ? 0
                                               : peaks * shortening_at_envelope(point) +
                                                     slips * point.number("shear_fracture_energy") /
                                                         point.number("compressive_strength") / gauge_length;
  return std::max({in_shear, far_past_failure * point.number("critical_stretch"), 2 * stop / gauge_length,
                   openings * cohesive_opening(point) / gauge_length});
}

}  // namespace firn::model
