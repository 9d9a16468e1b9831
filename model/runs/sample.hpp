#pragma once

#include <cstdint>
#include <optional>

#include "common/value.hpp"
#include "model/field/gaussian_field.hpp"
#include "model/field/map.hpp"
#include "model/parameters/disorder.hpp"
#include "model/solver/loading/test_run.hpp"

// What a run's resolved settings mean to the field and solver libraries. The server checks a study with
// the same code that a worker runs it with. Settings that cannot be run throw std::invalid_argument.
namespace firn::model {

/// A map from an array whose shape has its slowest axis first.
field::Map make_map(const std::vector<int>& shape, std::vector<float> values);

Lattice lattice_of(const Record& settings);
field::Grid grid_of(const Record& settings);
/// Nothing if no property is random.
std::optional<field::FieldSpec> field_of(const Record& settings, const Marginals& marginals);
Loading loading_of(const Record& settings);
Precision precision_of(const Record& settings);
/// Zero without a notch.
double notch_length(const Record& settings);

/// Generates the random field, and resamples the maps. A property with both gets their product.
Sample make_sample(const Record& settings, std::uint64_t seed, const MapSource& maps);

}  // namespace firn::model
