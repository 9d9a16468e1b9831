#pragma once

#include "model/field/gaussian_field.hpp"
#include "model/parameters/disorder.hpp"
#include "model/solver/material/sample.hpp"

namespace firn::model {

/// The factors of a material's random field, at each node; none for a property that is not random.
ForEachProperty<std::vector<float>> random_factors(Settings settings,
                                                   const std::vector<field::WeightedSeed>& seeds,
                                                   const MapSource& maps, int threads);

/// Gives a sample that has only its means the factors of its phases, fields and maps, and for the series rule
/// its links. Those also see what is finer than a cell.
void mix_materials(Sample& sample, Settings settings, std::uint64_t seed, const MapSource& maps, int threads);

}  // namespace firn::model
