// A disc that is pressed along its upright diameter between two narrow jaws, until it splits.
// docs/compression-and-shear.md defines it.
#include <fmt/core.h>

#include <numbers>

#include "model/parameters/parameters.hpp"
#include "model/specimens/parts/block.hpp"
#include "model/specimens/parts/pace.hpp"

namespace firn::model {
namespace {

// Narrower jaws start the crack beside themselves, and wider ones lower the stress at the centre.
constexpr double diameter_over_jaw = 8;
// The nominal formula is 5 % too high for jaws of this share of the diameter.
constexpr double widest_sound_jaw = 0.16;
// In horizons.
constexpr double least_diameter = 8, sound_diameter = 16;
// No bond breaks within a horizon of a jaw, or within this share of the diameter, since the stress is
// singular at its edges. Damage a little beyond is suspect.
constexpr double guard_share = 0.04, suspect_guards = 1.25;
// The disc's slowest vibration, in crossings of a wave. A ramp of that length does not set it off.
constexpr double crossings_a_period = 7;
// The nominal strain over the nominal stress, in a disc of unit modulus.
constexpr double disc_compliance = 5;
// At the centre, the stress along the load is this many times that across it.
constexpr double pressure_over_tension = 3;

template <class Point>
double diameter_of(Point& point) {
  return point.number("rows") * spacing_of(point);
}

// The stretch across the centre over the nominal stress, in a disc of unit modulus.
template <class Point>
double central_stretch(Point& point) {
  return has_envelope(point) ? 1 : 1 + pressure_over_tension * elasticity_of(point).contraction();
}

template <class Point>
Pace pace_of(Point& point) {
  const double stretch = central_stretch(point);
  return {disc_compliance * stretch_at_peak(point, 2 * pressure_over_tension / stretch) / stretch,
          diameter_of(point), diameter_of(point)};
}

// A disc on its lattice, in cells from its centre.
class Disc {
 public:
  explicit Disc(Settings settings)
      : lattice_(lattice_of(settings)),
        m_(settings.number("m")),
        radius_(lattice_.rows / 2.0),
        guard_(std::max(m_, guard_share * lattice_.rows)),
        half_jaw_(std::max(1.0, std::round(settings.number("jaw_width") / lattice_.spacing / 2))) {}

  Shape shape() const {
    return {
        .unbreakable = nodes([&](double x, double y) { return is_solid(x, y) && from_jaw(x, y) <= guard_; }),
        .voids = nodes([&](double x, double y) { return !is_solid(x, y); })};
  }

  Rig rig() const {
    Rig rig{.opening = Gauge{.from = gauge_end(-1), .to = gauge_end(1), .axis = 0},
            .section = std::numbers::pi * radius_ * lattice_.layers,
            .gauge_length = 2 * radius_,
            .gross_section = 2 * radius_ * lattice_.layers,
            .presses = true,
            .wedges = true,
            .near_fixture =
                [*this](const std::array<int, 3>& at) {
                  return from_jaw(offset(at[0]), offset(at[1])) <= suspect_guards * guard_;
                },
            .settling_length = lattice_.rows,
            .turns = true,
            .rings = true};
    for (const double side : {-1.0, 1.0}) {
      rig.holds.push_back({.name = side > 0 ? "the upper jaw" : "the lower jaw",
                           .nodes = nodes([&](double x, double y) {
                             return side * y > 0 && is_solid(x, y) && from_jaw(x, y) == 0;
                           }),
                           .axis = 1,
                           .travel = side > 0 ? -1.0 : 0.0});
    }
    rig.load = load_on(rig.holds);
    return rig;
  }

 private:
  double offset(int index) const { return index + 0.5 - radius_; }
  bool is_solid(double x, double y) const { return std::hypot(x, y) < radius_; }

  // A jaw holds the rim to a depth of half a horizon.
  double from_jaw(double x, double y) const {
    return std::hypot(std::max(0.0, std::abs(x) - half_jaw_),
                      std::max(0.0, radius_ - m_ / 2 - std::hypot(x, y))) +
           (std::abs(y) < radius_ / 2 ? radius_ : 0);
  }

  // A patch a horizon across, half way from the centre to the rim, so that a few pores do not blind the
  // gauge.
  NodeSet gauge_end(double side) const {
    return nodes([&](double x, double y) { return std::hypot(x - side * radius_ / 2, y) <= m_ / 2; });
  }

  // Through the whole thickness.
  template <class Test>
  NodeSet nodes(Test test) const {
    NodeSet found;
    for (int y = 0; y < lattice_.rows; ++y) {
      for (int x = 0; x < lattice_.columns; ++x) {
        if (!test(offset(x), offset(y))) continue;
        for (int z = 0; z < lattice_.layers; ++z)
          found.push_back(static_cast<std::uint32_t>(lattice_.index(x, y, z)));
      }
    }
    return found;
  }

  Lattice lattice_;
  double m_, radius_, guard_, half_jaw_;
};

class Brazilian final : public Specimen {
 public:
  std::string name() const override { return "brazilian"; }
  std::string family() const override { return "a disc"; }
  Key notch_parameter() const override { return "notch_half_length"; }

  std::vector<Key> own_parameters() const override {
    return {"diameter", "jaw_width", "notch_half_length", "notch_angle"};
  }

  Defaults defaults() const override {
    const Default diameter{"diameter", [](Draft& p) { return p["diameter"]; }};
    const auto any_side = [](Draft& p) {
      for (const Key name : Keys{"size", "height", "width"}) {
        if (p.given(name)) return p[name];
      }
      return declared("height").usual.rule(p);
    };
    Defaults all = paced_defaults(pace_of<Draft>);
    all["ramp_time"] = if_dynamic(
        "its period", [](Draft& p) { return crossings_a_period * diameter_of(p) / wave_speed_of(p); });
    all.insert({{Key("diameter"), {"size", any_side}},
                {Key("size"), diameter},
                {Key("width"), diameter},
                {Key("height"), diameter},
                {Key("thickness"), {"diameter/2", [](Draft& p) { return p.number("diameter") / 2; }}},
                {Key("jaw_width"),
                 {fmt::format("diameter/{}", diameter_over_jaw),
                  [](Draft& p) { return p.number("diameter") / diameter_over_jaw; }}},
                {Key("notch_angle"), {"90 deg", [](Draft&) { return std::numbers::pi / 2; }}},
                {Key("columns"), {"", [](Draft& p) { return p["rows"]; }}}});
    return all;
  }

  void check(Settings point) const override {
    const double diameter = point.number("diameter"), horizon = point.number("horizon");
    if (point.number("width") != diameter || point.number("height") != diameter)
      throw std::invalid_argument("a disc's width and height are its diameter; give only diameter");
    if (diameter_of(point) < least_diameter * horizon * (1 - horizon_tie)) {
      throw std::invalid_argument(
          fmt::format("a disc of {} leaves no room for a crack between its jaws; make diameter {} (eight "
                      "horizons) or more, or reduce horizon",
                      length_text(diameter), length_text(least_diameter * horizon)));
    }
    if (point.number("jaw_width") > diameter / 2)
      throw std::invalid_argument(
          "the jaws are too wide for the disc to split; make jaw_width half the diameter at most");
    const double longest = diameter_of(point) / 2 - 2 * horizon;
    if (point.number("notch_half_length") > longest * (1 + horizon_tie)) {
      throw std::invalid_argument(
          fmt::format("the notch comes within two horizons of the rim; make notch_half_length {} or less",
                      length_text(longest)));
    }
    if (point.flag("surface_correction"))
      throw std::invalid_argument(
          "surface_correction knows only the flat sides of a block; leave it out for a disc");
  }

  Shape shape(Settings settings) const override {
    Shape shape = Disc(settings).shape();
    shape.notches = notch_of(settings);
    return shape;
  }

  Rig rig(Settings settings) const override { return Disc(settings).rig(); }

  Expectation forecast(Settings settings, const Resistance& material) const override {
    // As measured: softening bonds share the load out, and a crack grows for long before it splits the disc.
    const double gain = std::sqrt(material.ductility), step_multiplier = softens(settings) ? 1 : 1.5;
    const double stress = std::min({material.strength() * gain / central_stretch(settings),
                                    material.strength(settings.number("notch_half_length")),
                                    material.crushing / (2 * pressure_over_tension)});
    const double strain = disc_compliance * stress * material.compliance * gain;
    return {.peak_stress = stress * settings.number("youngs_modulus"),
            .peak_strain = strain,
            .failure_strain = strain,
            .gauge_length = diameter_of(settings),
            .settling_length = diameter_of(settings),
            .softened_share = 0.3,
            .step_multiplier = step_multiplier};
  }

  std::vector<std::string> warnings(Settings settings, double, double peak_strain) const override {
    const double diameter = diameter_of(settings);
    std::vector<std::string> warnings = rate_warnings(settings, {peak_strain, diameter, diameter});
    if (diameter < sound_diameter * settings.number("horizon") * (1 - horizon_tie)) {
      warnings.emplace_back(
          "the disc is under sixteen horizons across, so its strength depends on the horizon and the jaws: "
          "reduce horizon");
    }
    // In such a disc the load has found other ways before a crack runs.
    constexpr double most_horizons_of_softening = 40;
    if (has_envelope(settings) && softens(settings) &&
        characteristic_length(settings) > most_horizons_of_softening * settings.number("horizon")) {
      warnings.emplace_back(
          "the bonds soften so slowly that the disc carries up to 50 % more than its tensile strength: do "
          "not take its peak for that strength");
    }
    if (settings.number("jaw_width") > widest_sound_jaw * diameter)
      warnings.emplace_back(
          "the jaws are so wide that the stress at the centre is well under the nominal one: lower "
          "jaw_width");
    return warnings;
  }

  std::string at_a_fixture(Settings) const override {
    return "beside a jaw and not from the middle, so its peak may be no splitting strength: a larger "
           "jaw_width or a "
           "notch moves the crack inwards";
  }

  std::vector<Mirror> symmetries(Settings settings) const override {
    constexpr double upright = 1e-9;
    if (std::abs(std::cos(settings.number_or("notch_angle", 0))) > upright) return notch_symmetries(settings);
    return {{.x = true}, {.y = true}, {.x = true, .y = true}};
  }

  Presentation presentation(Settings) const override {
    return {.curve_x = "displacement",
            .curve_y = "load",
            .displacement = "shortening",
            .results = {"peak_stress", "peak_load", "stiffness"},
            .caption = "The disc is pressed from above.",
            .fixtures = "the jaws"};
  }
};

}  // namespace

Specimens brazilian_specimens() {
  static const Brazilian brazilian;
  return {&brazilian};
}

}  // namespace firn::model
