#include "model/runs/part_lattice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/parameters/custom_specimen.hpp"
#include "model/parameters/maps.hpp"
#include "model/parameters/phase_tables.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/point.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

// A pressure should act at the very surface. But a named test's pads are a horizon wide, and a plate's short
// elements would ripple beside narrower ones.
double fine_m(Settings drawing) {
  return drawing.number("dimensions") == 2 && !drawing.is("test", "custom") && !drawing.is("test", "triaxial")
             ? 32
             : 1;
}

// The smallest side gets a whole and even number of cells, since rounding would change it most.
double fine_spacing(Settings drawing) {
  const bool is_solid = drawing.number("dimensions") == 3;
  const double most_cells = is_solid ? 8e6 : 6e6;
  constexpr double fewest_across = 4;
  std::vector sides{drawing.number("width"), drawing.number("height")};
  if (is_solid) sides.push_back(drawing.number("thickness"));
  const double smallest = std::ranges::min(sides);
  double cubes = 1;  // of that side
  for (const double side : sides) cubes *= side / smallest;
  const double across = 2 * std::floor(std::pow(most_cells / cubes, 1 / drawing.number("dimensions")) / 2);
  if (across < fewest_across)
    throw std::invalid_argument(
        "it is too slender to be solved; draw a shorter piece, or a plate with dimensions = 2");
  return smallest / across;
}

}  // namespace

bool is_drawn(const std::string& parameter) {
  const auto found =
      std::ranges::find(parameters(), parameter, [](const Parameter& one) { return one.column.name; });
  if (found == parameters().end() || (found->use & Parameter::read_only) != 0) return false;
  // clang-format off
  const Keys others{"test", "dimensions", "plane", "poissons_ratio", "specimen", "grips", "platens", "angle_1",
                    "factor_1", "factor_2", "normal_stress", "loading_angle", "confining_pressure",
                    "notch_position", "notch_angle"};
  // clang-format on
  return (found->use & Parameter::shapes_specimen) != 0 ||
         std::ranges::count(others, std::string_view(parameter)) > 0;
}

Record drawing_of(Settings point) {
  if (has_maps(point) || has_phases(point)) {
    throw std::invalid_argument(
        "the weakest link needs one uniform material, and this has maps or phases; give its shape with "
        "[[holes]] and [[cuts]]");
  }
  if (point.has("duration"))
    throw std::invalid_argument("an impact has no state of rest; use a moved region or a rising traction");
  Record drawing;
  for (const Parameter& parameter : parameters()) {
    const std::string& name = parameter.column.name;
    if (is_drawn(name) && parameter.matters_at(point))
      drawing.set(name, static_cast<const Record&>(point)[name]);
  }
  drawing.set("size", {});
  drawing.set("specimen_values", point["specimen_values"]);
  return drawing;
}

bool has_regions_in_horizons(const Record& drawing) {
  return drawing.is("test", "custom") && custom_specimen_from(drawing["specimen"])->names.contains("horizon");
}

Record on_fine_lattice(const Record& drawing, double region_scale) {
  const double spacing = fine_spacing(drawing);
  Given given{drawing};
  given.values.set("specimen_values", {});
  given.values.set("loading", "elastic");
  given.values.set("partial_volumes", false);
  given.values.set("m", fine_m(drawing));
  given.values.set("horizon", fine_m(drawing) * spacing);
  Record values =
      drawing.has("specimen_values") ? record_from_json(drawing.text("specimen_values")) : Record();
  // The formulas may use parameters that have no default.
  for (const auto& [name, value] : values) {
    if (!given.values.has(name) && !find_parameter(name).default_in("custom").rule)
      given.values.set(name, value);
  }
  Record settings = resolve_point(given, {}, latest_edition());
  if (drawing.has("specimen_values")) {
    const Record fine = record_from_json(settings.text("specimen_values"));
    for (const auto& [name, value] : fine) {
      if (name == "width" || name == "height" || name == "thickness" || name.starts_with("actual_") ||
          name == "columns" || name == "rows" || name == "layers")
        values.set(name, value);
    }
    // A region of half a horizon must still have a cell, and horizon / m must still be one.
    const double horizon = std::max(region_scale * values.number_or("horizon", 0), 2 * spacing);
    if (values.has("horizon")) values.set("horizon", horizon);
    if (values.has("horizon") && values.has("m")) values.set("m", horizon / spacing);
    settings.set("specimen_values", to_json(values));
  }
  specimen_of(settings).check(settings);
  return settings;
}

}  // namespace firn::model
