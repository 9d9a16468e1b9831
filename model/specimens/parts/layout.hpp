#pragma once

#include <memory>

#include "model/parameters/custom_specimen.hpp"
#include "model/specimens/parts/likeness.hpp"
#include "model/specimens/parts/soundness.hpp"
#include "model/specimens/parts/zone.hpp"

namespace firn::model {

/// A custom specimen on a lattice. Of the rig it has the holds, the gauges, the section and the gauge length.
struct Layout {
  Shape shape;
  Rig rig;
  std::vector<Face> faces;
  std::optional<int> normal;  // of the face over which the stress is taken; none if that is a pressure
  Likeness likeness;
  Pieces pieces;
  std::optional<double> least_hole_radius;  // m
  double mean_height = 0;                   // m, of the solid whose weight is the load, if that is so
};

/// Whether nothing but gravity loads a custom specimen. Its weight is then what rises.
template <class Point>
bool is_loaded_by_weight(Point& point) {
  const auto custom = custom_specimen_from(point["specimen"]);
  return !custom->has_drive() && !custom->is_impact() && point["gravity"] != Value(0.0) &&
         !is_missing(point["gravity"]);
}

/// All that decides a layout.
template <class Point>
Record layout_settings(Point& point) {
  Record settings;
  for (const Key name : Keys{"specimen", "specimen_values", "dimensions", "columns", "rows", "layers",
                             "horizon", "m", "loading", "partial_volumes", "crack_friction", "gravity"})
    settings.set(name, point[name]);
  return settings;
}

/// The holes and cuts as they are drawn, without the lattice's stairs.
void for_each_cavity(Settings settings, const std::function<void(const Zone&)>& visit);

/// Throws std::invalid_argument for a specimen that cannot be tested. Many points of a sweep share a layout,
/// and much asks for it, so the last one is remembered.
std::shared_ptr<const Layout> layout_of(Settings settings);

}  // namespace firn::model
