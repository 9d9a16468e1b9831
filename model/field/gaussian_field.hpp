#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "model/field/correlation.hpp"
#include "model/field/grid.hpp"
#include "model/field/marginal.hpp"

// Unit Gaussian random fields. No function keeps state between calls, or starts threads unless it is given
// some.
namespace firn::field {

enum class Generator : std::uint8_t {
  circulant,      // exact on the lattice, not periodic over the sample
  randomization,  // a sum of random waves: one seed is the same continuous field at every spacing

  // The first release's spellings.
  kCirculant = circulant,
  kRandomization = randomization,
};

struct FieldSpec {
  Grid grid;
  Correlation correlation;
  // If set, the field after this marginal's Transform has the correlation, not the Gaussian field itself.
  std::optional<Marginal> property;
  Generator generator = Generator::circulant;
  int modes = 1000;  // randomization only
};

// The largest share of the variance that is ever dropped as negative spectrum. It bounds the error that
// this adds to any covariance.
inline constexpr double negligible_variance = 1e-4;
inline constexpr double kNegligibleVariance = negligible_variance;  // the first release's spelling

// "circulant" or "randomization", and back. An unknown name throws std::invalid_argument.
std::string_view name(Generator generator);
Generator generator_named(std::string_view name);

// Throws the std::invalid_argument that gaussian_field would. Computes a spectrum only if `property` is set.
void check(const FieldSpec& spec);

// An upper estimate of the bytes that gaussian_field holds at once, its result included. Computes no
// spectrum.
std::uint64_t peak_memory(const FieldSpec& spec);

// One realization, with ensemble mean 0 and variance 1; it is never rescaled to its own. The threads change
// no bit.
std::vector<float> gaussian_field(const FieldSpec& spec, std::uint64_t seed, int threads = 1);

struct WeightedSeed {
  std::uint64_t seed = 0;
  double weight = 1;
};

// The weighted sum of the seeds' realizations, which is a realization too if the squares of the weights add
// up to 1. With randomization, all have the waves of the first seed, and only their amplitudes are summed.
std::vector<float> blended_field(const FieldSpec& spec, const std::vector<WeightedSeed>& seeds,
                                 int threads = 1);

}  // namespace firn::field
