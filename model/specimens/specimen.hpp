#pragma once

#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/specimens/parts/setup.hpp"

namespace firn::model {

/// What the forecast knows of a material, as shares of its modulus.
struct Resistance {
  double disorder = 0;      // about the α of a modulus that would scatter the strength as much
  double toughness = 0;     // K_c / E, in √m
  double process_zone = 0;  // m: the a₀ that disorder and softening add to any notch
  double compliance = 1;    // the factor by which disorder raises every strain
  double opening = 0;       // m: see cohesive_opening
  double ductility = 1;     // the stretch at which a crack runs, over that at which damage begins
  double crushing = 0;      // the stress that crushes it; infinite if none does

  /// That which breaks a bar with a centre notch of this half-length.
  double strength(double notch = 0) const {
    return toughness / std::sqrt(std::numbers::pi * (process_zone + notch));
  }
};

/// How a run will probably go.
struct Expectation {
  double peak_stress = 0;  // Pa
  double peak_strain = 0, failure_strain = 0;
  double gauge_length = 0, settling_length = 0;  // m; see Rig
  double settlings = 1;         // how often quasi-static loading waits for the body to settle
  double fixture_failures = 0;  // the share of runs whose fatal crack will be at a fixture
  double softened_share = 0;    // of the bonds, if they soften
  double step_multiplier = 1;   // its steps, over those that these figures would mean in tension
  bool preloaded = false;
};

/// A reflection of the sample about its middle.
struct Mirror {
  bool x = false, y = false;
};

/// How a test's runs are shown to people.
struct Presentation {
  std::string curve_x, curve_y;      // of curve_columns
  std::string displacement;          // what the drive is called, such as "deflection"
  std::vector<std::string> results;  // those that a short table shows
  std::string caption;               // says how a picture of the sample was loaded
  std::string fixtures;              // such as "the grips"
  bool marks_fixtures = true;        // in pictures of results
  bool is_bar = false;               // so that it has an apparent_poissons_ratio
};

/// What stress and strain are taken over.
struct Measures {
  double face = 0;          // m², or m for each metre of a plate's thickness
  double gauge_length = 0;  // m
  std::string words;        // such as "stress is the load over a face of 20 mm across y, ..."
  std::string treatment;    // such as "a beam in bending"; empty for a specimen of no usual kind
};

/// A mechanical test. Each file NAME.cpp in this directory defines `Specimens NAME_specimens()`, and the
/// build finds it by its name. Functions of `settings` may use only the parameters that are part of a run's
/// spec. Bad input throws std::invalid_argument.
class Specimen {
 public:
  virtual ~Specimen() = default;

  /// The value of the parameter `test`.
  virtual std::string name() const = 0;
  /// For the reference page, such as "bending".
  virtual std::string family() const = 0;

  /// A parameter that any test lists here has no effect in those that do not.
  virtual std::vector<Key> own_parameters() const = 0;
  /// These go before the parameters' own.
  virtual Defaults defaults() const = 0;
  /// The parameter that is the length of its notch, and zero without one.
  virtual Key notch_parameter() const = 0;
  /// Refuses a point whose parts do not fit together. Its lattice may be too large to visit, so what only the
  /// nodes show is for `shape` to refuse.
  virtual void check(Settings point) const = 0;

  /// Whether its parts may break one after the other, as those of a porous sample do.
  virtual bool may_have_ligaments(Settings /*settings*/) const { return false; }
  /// Whether it has sharp cuts besides that of `notch_parameter`.
  virtual bool has_slits(Settings /*settings*/) const { return false; }

  virtual Shape shape(Settings settings) const = 0;
  /// Its supports and loads, what it measures, and when it has failed.
  virtual Rig rig(Settings settings) const = 0;

  /// Y of geometry_factor.hpp for a point's nominal lengths, where a closed form holds to about 1 %.
  virtual std::optional<double> geometry_factor(Settings /*point*/) const { return std::nullopt; }

  /// Only for a test whose name does not define them.
  virtual std::optional<Measures> measures(Settings /*settings*/) const { return std::nullopt; }

  virtual Expectation forecast(Settings settings, const Resistance& material) const = 0;
  /// What undermines a run with this peak, forecast or measured; see warnings_for.
  virtual std::vector<std::string> warnings(Settings settings, double peak_stress,
                                            double peak_strain) const = 0;
  /// What to say of a crack at a fixture, after "the sample fails" or "failed".
  virtual std::string at_a_fixture(Settings settings) const = 0;
  /// What only the finished run shows. Usually that it was too fast for its modulus, that its pieces carried
  /// its peak, or that it failed at a fixture.
  virtual std::vector<std::string> warnings_after(Settings settings, const TestResult& result) const;

  /// The reflections that leave the test as it is, besides doing nothing.
  virtual std::vector<Mirror> symmetries(Settings settings) const = 0;
  virtual Presentation presentation(Settings settings) const = 0;
};

using Specimens = std::vector<const Specimen*>;

/// Every test, by name.
const Specimens& specimens();
/// Throws std::invalid_argument for a test that this version lacks.
const Specimen& specimen_named(const std::string& name);
/// Of a point or of a run's settings.
const Specimen& specimen_of(Settings settings);
/// Zero without a notch.
double notch_length(Settings settings);

}  // namespace firn::model
