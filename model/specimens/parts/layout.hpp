#pragma once

#include <memory>

#include "common/value.hpp"
#include "model/solver/body/rig.hpp"

namespace firn::model {

/// A custom specimen on a lattice. Of the rig it has the holds, the gauges, the section and the gauge length.
struct Layout {
  Shape shape;
  Rig rig;
  std::optional<double> least_hole_radius;  // m
};

/// Throws std::invalid_argument for a specimen that cannot be tested. Many points of a sweep share a layout,
/// and much asks for it, so the last one is remembered.
std::shared_ptr<const Layout> layout_of(Settings settings);

}  // namespace firn::model
