// A block that is pulled along y between two grips, with a notch at mid-height. docs/model.md defines it.
#include <fmt/format.h>

#include <numbers>

#include "model/parameters/maps.hpp"
#include "model/specimens/parts/block.hpp"
#include "model/specimens/parts/pace.hpp"

namespace firn::model {
namespace {

// The default velocity, in units of s_c √(E/ρ). Peaks are then 1 to 3 % above the slow limit.
constexpr double grip_speed = 0.02;

double height_of(Settings settings) { return settings.number("rows") * spacing_of(settings); }

// The share of unnotched runs that fail at a grip, as fitted to samples of 8 to 32 horizons. Without disorder
// all do. With much, those do whose weakest spot happens to lie near one.
double grip_failures(Settings settings, double disorder) {
  constexpr double horizons_near_grips = 4, half_way_disorder = 0.24, steepness = 4.5, deletion_weight = 0.7;
  // A map decides for itself where the sample is weak, and a sparse network hardly has cracks.
  if (settings.flag("unbreakable_grips") || settings.number("notch_half_length") > 0 || has_maps(settings) ||
      settings.has("phase_values") || softens(settings) || is_sparse(settings))
    return 0;
  const double by_chance =
      std::min(1.0, horizons_near_grips * settings.number("m") / settings.number("rows"));
  const double scatter = std::hypot(disorder, deletion_weight * settings.number("bond_deletion"));
  return by_chance + (1 - by_chance) / (1 + std::pow(scatter / half_way_disorder, steepness));
}

class Tension final : public Specimen {
 public:
  std::string name() const override { return "tension"; }
  std::string family() const override { return "tension"; }
  Key notch_parameter() const override { return "notch_half_length"; }

  std::vector<Key> own_parameters() const override {
    return {"notch_half_length", "notch_position",  "notch_angle", "grips",
            "unbreakable_grips", "pore_correction", "head_start",  "linear_bonds"};
  }

  Defaults defaults() const override {
    const auto velocity = [](Draft& p) { return grip_speed * damage_stretch(p) * wave_speed_of(p); };
    const auto ramp_time = [](Draft& p) { return 2 * p.number("actual_height") / wave_speed_of(p); };
    return {
        {Key("velocity"),
         if_dynamic(fmt::format("{} √(E/ρ) times the stretch at which damage begins", grip_speed), velocity)},
        {Key("ramp_time"), if_dynamic("2 height/√(E/ρ)", ramp_time)},
        {Key("crack_closure"), {"only with softening", [](Draft& p) { return Value(softens(p)); }}},
        {Key("max_strain"), {"", [](Draft& p) { return usual_strain_limit(p, free_height(p)); }}}};
  }

  void check(Settings point) const override { check_block(point, "grip"); }
  Shape shape(Settings settings) const override { return block_shape(settings); }

  Rig rig(Settings settings) const override {
    return grips_of(settings).rig(settings.is("grips", "clamped"));
  }

  // Feddersen's secant for a strip, and the limit of a short edge notch. Grips that are near hold a notch
  // together.
  std::optional<double> geometry_factor(Settings point) const override {
    constexpr double short_share = 1.0 / 40, strip = 2, free_edge = 1.1215;
    const double notch = point.number("notch_half_length"), width = point.number("width"),
                 height = point.number("height");
    const bool is_short = notch <= short_share * std::min(width, height);
    if (notch > 0 && point.number("notch_angle") != 0) return std::nullopt;
    if (point.is("notch_position", "edge")) return is_short ? std::optional(free_edge) : std::nullopt;
    if (!is_short && height < strip * width) return std::nullopt;
    return 1 / std::sqrt(std::cos(std::numbers::pi * notch / width));
  }

  // The McClintock-Irwin law, and the compliance of a crack in a wide plate.
  Expectation forecast(Settings settings, const Resistance& material) const override {
    using std::numbers::pi;
    constexpr double openings_to_part = 6.5, softened_share = 0.5;  // as measured
    const Lattice lattice = lattice_of(settings);
    const double width = lattice.columns * lattice.spacing, height = lattice.rows * lattice.spacing;
    const double notch =
        settings.number("notch_half_length") * std::pow(std::cos(settings.number_or("notch_angle", 0)), 2);
    const double relative_stress = material.strength(notch);
    const double strain =
        relative_stress * material.compliance * (1 + 2 * pi * notch * notch / (width * height));
    return {.peak_stress = relative_stress * settings.number("youngs_modulus"),
            .peak_strain = strain,
            .failure_strain = strain + openings_to_part * material.opening / height,
            .gauge_length = height,
            .settling_length = std::max(width, height),
            .fixture_failures = grip_failures(settings, material.disorder),
            .softened_share = softened_share};
  }

  std::vector<std::string> warnings(Settings settings, double peak_stress,
                                    double peak_strain) const override {
    if (!rides_on_waves(settings, peak_stress, peak_strain * height_of(settings))) return {};
    return {too_fast_warning(settings)};
  }

  std::string at_a_fixture(Settings settings) const override {
    std::vector<std::string> mends;
    if (settings.number("notch_half_length") > 0) mends.emplace_back("a longer notch");
    if (settings.is("grips", "clamped")) mends.emplace_back("grips = \"sliding\"");
    if (!settings.flag("unbreakable_grips")) mends.emplace_back("unbreakable_grips = true");
    if (mends.empty()) mends.emplace_back("a notch");
    return fmt::format("at a grip, which may be the grip's doing: {} moves the crack away",
                       fmt::join(mends, " or "));
  }

  std::vector<std::string> warnings_after(Settings settings, const TestResult& result) const override {
    std::vector<std::string> warnings;
    // The modulus's slope ends at the first break. Within the first wave, it includes the force that sets the
    // sample in motion.
    const double first_damage = result.first_damage_stress.value_or(0), modulus = result.modulus.value_or(0);
    if (settings.is("loading", "dynamic") && result.first_damage_stress && modulus > 0 &&
        wave_stress(settings, first_damage / modulus * height_of(settings)) > first_damage) {
      warnings.push_back("the modulus includes inertia, because a bond broke as the grip set off: " +
                         slower_loading(settings));
    }
    if (result.broken && !result.work_to_failure) {
      warnings.emplace_back(
          "the sample had not parted when the test ended, so it has no work_to_failure: pull it further");
    }
    if (result.crack && result.crack->at_fixture)
      warnings.push_back("the sample failed " + at_a_fixture(settings));
    return warnings;
  }

  std::vector<Mirror> symmetries(Settings settings) const override { return notch_symmetries(settings); }

  Presentation presentation(Settings) const override {
    return {.curve_x = "strain",
            .curve_y = "stress",
            .displacement = "displacement",
            .results = {"peak_stress", "peak_strain", "modulus"},
            .caption = "The load is vertical.",
            .fixtures = "the grips",
            .marks_fixtures = false,
            .is_bar = true};
  }
};

}  // namespace

Specimens tension_specimens() {
  static const Tension tension;
  return {&tension};
}

}  // namespace firn::model
