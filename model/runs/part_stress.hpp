#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/value.hpp"

// What Weibull's weakest link needs to know of a bar or a part. docs/parts.md has the method. Bad input
// throws std::invalid_argument.
namespace firn::model {

enum class Flaws { volume, surface };

inline const char* name_of(Flaws flaws) { return flaws == Flaws::volume ? "volume" : "surface"; }

/// How much of a body has each tensile principal stress, as a share of its nominal stress.
struct StressSpectrum {
  struct Band {
    double logarithm = 0, size = 0;
  };
  std::vector<Band> bands;  // ascending

  /// The logarithm of the integral of the stresses to this power: the effective volume in m³, or area in m².
  double log_size(double shape) const;
};

/// One solve.
struct SolvedPart {
  std::array<StressSpectrum, 2> spectra;  // by Flaws
  /// The load over the nominal stress. A plate without a thickness is taken to be a metre thick.
  double section = 0;
  double peak = 0;                   // the largest stress away from the fixtures
  std::array<double, 3> hot_spot{};  // where that is, in metres
  bool peaks_at_fixture = false;
  /// By Flaws: the largest stress through the thickness at each cell of a layer, or NaN where there is no
  /// solid.
  std::array<std::vector<float>, 2> plans;

  const StressSpectrum& spectrum(Flaws flaws) const { return spectra.at(static_cast<int>(flaws)); }
};

class PartStress {
 public:
  /// Takes some seconds. `drawing` is that of part_lattice.hpp.
  explicit PartStress(const Record& drawing);

  /// On the lattice that it was solved on.
  const Record& settings() const { return settings_; }
  const SolvedPart& solved() const { return fine_; }
  /// The share by which coarser elements change its strength. Refuses a stress that does not converge.
  double doubt(Flaws flaws, double shape) const;

 private:
  Record settings_;
  SolvedPart fine_, coarse_;
  std::optional<SolvedPart> narrowed_;  // coarse, and with regions of half the size
};

}  // namespace firn::model
