#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/value.hpp"
#include "model/field/gaussian_field.hpp"

// A run from a deeper level of a tail has a Gaussian field that descends from other runs' fields. Their seeds
// make it again, so no field is stored.
namespace firn::model {

/// The setting that only such runs have. It is no parameter, since it differs among a point's runs.
inline constexpr std::string_view lineage = "lineage";
inline constexpr int edition_of_lineage = 7;

struct Ancestor {
  std::int64_t seed = 0;
  /// β in per cent. The next field is √(1 − β²) times this one, plus β times that of the next seed.
  int stride = 0;
};

/// The oldest comes first, and is a fair sample.
std::string lineage_text(std::span<const Ancestor> ancestors);

/// The seeds of a run's ancestors and then its own, with what each adds to its field. Throws
/// std::invalid_argument for a lineage that is not one.
std::vector<field::WeightedSeed> seeds_of_field(const Record& settings, std::uint64_t seed);

}  // namespace firn::model
