#pragma once

#include "model/parameters/settings.hpp"

// A study's point as the drawing of a part: its shape, supports and loads on a much finer lattice. Bad input
// throws std::invalid_argument.
namespace firn::model {

/// Whether a parameter can be part of a drawing.
bool is_drawn(const std::string& parameter);

/// Those values of a resolved point that make its drawing, and so are equal for two bars of one kind. Refuses
/// a point whose stress is not that of one elastic material, in proportion to one load.
Record drawing_of(Settings point);

/// Resolves a drawing on a lattice of some million cells. Regions that it gives in horizons keep their size,
/// times `region_scale`.
Record on_fine_lattice(const Record& drawing, double region_scale = 1);

/// Whether `region_scale` changes anything.
bool has_regions_in_horizons(const Record& drawing);

}  // namespace firn::model
