#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/value.hpp"
#include "model/parameters/disorder.hpp"

// What a run makes of its measured maps.
namespace firn::model {

field::Grid grid_of(Settings settings);

bool has_maps(Settings settings);

/// Over the pixels that are no pores.
double solid_mean(const field::Map& map);
double least_solid(const field::Map& map);

/// What turns a map's values into factors: 1, unless the study normalises it or gives it a unit.
double map_scale(Settings settings, const PropertyNames& names, const field::Map& map);

/// Whether its exponent gives it the factors of the density's map, raised to that power.
bool follows_density_map(Settings settings, PropertyIndex property);
/// Pores stay pores.
std::vector<float> to_the_power(std::vector<float> factors, double exponent);

/// Whether it does that or has a map, or the averaged pores of another one dilute it.
bool follows_maps(Settings settings, PropertyIndex property);

/// Each property's factors from the maps, for each node; none if it follows no map.
ForEachProperty<std::vector<float>> map_factors(Settings settings, const MapSource& maps);

/// "averaged" if the lattice cannot resolve a map's typical pores or struts, and else "resolved".
Value usual_map_pores(Draft& point);
Value has_resolved_pores(Draft& point);

/// The least factor of the strength's map, to which the series rule gives its full effect; or else 1.
template <class Point>
double weakest_layer(Point& point, const MapSource& maps) {
  if (!point.is("bond_rule", "series") || is_missing(point["tensile_strength_map"])) return 1;
  const auto map = maps(to_text(point["tensile_strength_map"]));
  return least_solid(*map) / solid_mean(*map);
}

/// A property's mean in SI units, if its map has a unit; or else `usual`.
Default mean_of_map(PropertyIndex property, const Value& usual, const std::string& text);

/// One map on one lattice.
struct MapSurvey {
  std::string parameter;
  std::array<int, 3> pixels{}, cells{};
  double mean = 0, mean_factor = 0;               // of its solid, as written and as used
  double pore_pixels = 0, pore_cells = 0;         // shares
  bool loses_pores = false, loses_solid = false;  // that are thinner than a cell
  bool averages_pores = false;
  double pore_width = 0;     // in metres, if they are resolved
  bool blurs_pores = false;  // the horizon is larger
  bool has_thin_layer = false;
  bool is_only_mass = false;  // a map of the density that nothing follows
};
std::vector<MapSurvey> survey_maps(Settings settings, const MapSource& maps);

/// As warnings.hpp describes them.
std::vector<std::string> warnings_about(const std::vector<MapSurvey>& surveys);

}  // namespace firn::model
