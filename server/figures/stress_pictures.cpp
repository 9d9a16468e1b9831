#include "server/figures/stress_pictures.hpp"

#include <fmt/format.h>

#include <cmath>

#include "common/lists.hpp"
#include "model/runs/node_arrays.hpp"
#include "model/runs/warnings.hpp"

namespace firn::figures {

std::string component_or_usual(const std::string& component) {
  const std::vector<std::string> names = model::node_array_names(true);
  if (component.empty()) return names.front();
  if (std::ranges::count(names, component) > 0) return component;
  throw std::invalid_argument(
      fmt::format("--component must be one of {}, not '{}'", fmt::join(names, ", "), component));
}

void add_stress(Figure& figure, Picture& picture, storage::Store& store, const Record& settings,
                const std::string& component, const server::Field& field, const Slab& slab) {
  picture.stress = plane_of(field, slab, Joining::mean);
  const std::vector<float> solid = solid_plane(store, settings, slab);
  for (std::size_t cell = 0; cell < solid.size(); ++cell) {
    if (solid[cell] == 0) picture.stress[cell] = NAN;
  }
  for (const std::string& warning : model::stress_warnings(settings)) add_once(figure.notes, warning);

  auto& [low, high] = figure.stress_range;
  low = std::min<double>(low, field.free_range[0]);
  // A component that vanishes, as that through a thin plate does, must still have a scale.
  const model::Column& column = model::node_array(component, field.lattice.dimensions).column;
  const bool is_stress = column.dimension == model::dimension::stress;
  const double least_span =
      0.01 * std::abs(field.nominal_stress) / (is_stress ? 1 : settings.number("youngs_modulus"));
  high = std::max({high, double{field.free_range[1]}, low + least_span});
  const auto [unit, size] = is_stress ? model::stress_unit_for(std::max(-low, high)) : std::pair("%", 0.01);
  figure.stress = {component, fmt::format("{} ({})", column.label.words, unit), size};
}

std::string stress_caption(const Figure& figure, bool at_first_damage) {
  return fmt::format(
      "{} {}, from an elastic solve. Red is tension and blue is compression. The scale ends at the extremes "
      "away from the fixtures.",
      model::node_array(figure.stress.name, 3).column.label.words,
      at_first_damage ? "just before the first damage" : "under the stated nominal stress");
}

}  // namespace firn::figures
