#include "model/field/gaussian_field.hpp"

#include "model/field/detail/circulant.hpp"
#include "model/field/detail/embedding.hpp"
#include "model/field/detail/randomization.hpp"
#include "model/field/detail/require.hpp"
#include "model/field/detail/spectrum.hpp"

namespace firn::field {
namespace {

using detail::require;

constexpr int most_modes = 1'000'000;

// Room for the tables of a distortion and a spectrum.
constexpr std::uint64_t table_bytes = 1 << 20;

void check_parameters(const FieldSpec& spec) {
  check(spec.grid);
  check(spec.correlation, spec.grid.dimensions);
  for (int axis = 0; axis < spec.grid.dimensions; ++axis) {
    const double cells = spec.correlation.lengths[axis] / spec.grid.spacing;
    require(cells >= 1e-12 && cells <= 1e12,
            "correlation_length along {} is {:.3g} cells; check its unit, and use 1e-12 to 1e12 cells",
            "xyz"[axis], cells);
  }
  require(spec.generator != Generator::randomization || (spec.modes >= 1 && spec.modes <= most_modes),
          "modes is {}; use 1 to {} (1000 is usual)", spec.modes, most_modes);
}

}  // namespace

std::string_view name(Generator generator) {
  return generator == Generator::circulant ? "circulant" : "randomization";
}

Generator generator_named(std::string_view text) {
  if (text == name(Generator::circulant)) return Generator::circulant;
  require(text == name(Generator::randomization),
          "generator \"{}\" is unknown; use circulant or randomization", text);
  return Generator::randomization;
}

void check(const FieldSpec& spec) {
  check_parameters(spec);
  // The three families are positive definite; only a distorted one needs its spectrum looked at.
  if (spec.generator == Generator::circulant) {
    const auto embedding = detail::embed(spec);
    if (spec.property) detail::mode_variances(embedding);
  } else if (spec.property) {
    detail::radial_spectrum(spec.correlation, *spec.property, spec.grid.dimensions);
  }
}

std::uint64_t peak_memory(const FieldSpec& spec) {
  check_parameters(spec);
  const std::uint64_t work = spec.generator == Generator::circulant
                                 ? detail::circulant_memory(spec.grid, detail::embed(spec))
                                 : detail::randomization_memory(spec.grid);
  const std::uint64_t samples = spec.property ? spec.property->samples.size() : 0;
  return sizeof(float) * spec.grid.size() + work + 3 * sizeof(double) * samples + table_bytes;
}

std::vector<float> gaussian_field(const FieldSpec& spec, std::uint64_t seed, int threads) {
  return blended_field(spec, {{seed}}, threads);
}

std::vector<float> blended_field(const FieldSpec& spec, const std::vector<WeightedSeed>& seeds, int threads) {
  check_parameters(spec);
  require(!seeds.empty(), "a field needs a seed");
  if (spec.generator == Generator::randomization) return detail::randomization_field(spec, seeds);
  return detail::circulant_field(spec.grid, detail::embed(spec), seeds, threads);
}

}  // namespace firn::field
