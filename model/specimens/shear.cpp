// A layer between two rigid plates, of which the upper one is pushed along x and cannot turn.
// docs/compression-and-shear.md defines it.
#include <fmt/core.h>

#include "model/specimens/parts/block.hpp"
#include "model/specimens/parts/pace.hpp"

namespace firn::model {
namespace {

// A layer's free ends carry no shear, so it should be long.
constexpr double usual_length_over_height = 5, least_length_over_height = 3;

// A long layer, in which the bonds' strains follow from the plates' motion. Stresses are shares of Young's
// modulus, and press if positive.
class Layer {
 public:
  template <class Point>
  explicit Layer(Point& point)
      : poisson_(elasticity_of(point).contraction()),
        angle_(point.number("loading_angle")),
        preload_(point.number("normal_stress") / point.number("youngs_modulus")) {}

  // The drive over the height, for each unit of the load's stress.
  double compliance() const {
    return std::pow(std::cos(angle_), 2) / shear_modulus() + std::pow(std::sin(angle_), 2) / normal_modulus();
  }

  // The load's stress at which the first bonds reach one of these; zero if the preload alone brings them
  // there.
  double strength(double stretch, double shortening) const {
    const auto holds = [&](double stress) {
      const double across = -(preload_ + stress * std::sin(angle_)) / normal_modulus();
      const double radius = std::hypot(across, stress * std::cos(angle_) / shear_modulus()) / 2;
      // Towards its ends the layer is free to spread.
      return std::max(across / 2 + radius, -poisson_ * across) < stretch && radius - across / 2 < shortening;
    };
    constexpr int halvings = 30;
    double stress = 0;
    for (int i = 0; holds(0) && i < halvings; ++i) {
      const double more = stress + std::ldexp(2 * stretch / std::max(0.1, poisson_), -i);
      if (holds(more)) stress = more;
    }
    return stress;
  }

 private:
  double shear_modulus() const { return 1 / (2 * (1 + poisson_)); }
  double normal_modulus() const { return 1 / (1 - poisson_ * poisson_); }

  double poisson_, angle_, preload_;
};

template <class Point>
Pace pace_of(Point& point) {
  const Layer layer(point);
  // A preload that leaves next to nothing must not stop the clock.
  const double stress =
      std::max(layer.strength(stretch_at_peak(point), crushing_limit(point)), stretch_at_peak(point, 1) / 4);
  return {stress * layer.compliance(), free_height(point),
          layer_settling_length(point.number("rows"), point.number("columns")) * spacing_of(point)};
}

class Shear final : public Specimen {
 public:
  std::string name() const override { return "shear"; }
  std::string family() const override { return "shear"; }
  Key notch_parameter() const override { return "notch_half_length"; }

  std::vector<Key> own_parameters() const override {
    return {"notch_half_length", "notch_position", "notch_angle",
            "normal_stress",     "loading_angle",  "unbreakable_grips"};
  }

  Defaults defaults() const override {
    const Default height{"height", [](Draft& p) { return p["height"]; }};
    Defaults all = paced_defaults(pace_of<Draft>);
    all.insert({{Key("size"), height},
                {Key("width"),
                 {fmt::format("{} height", usual_length_over_height),
                  [](Draft& p) { return usual_length_over_height * p.number("height"); }}},
                {Key("unbreakable_grips"), {"true", [](Draft&) { return Value(true); }}}});
    return all;
  }

  void check(Settings point) const override {
    check_block(point, "plate");
    if (point.number("normal_stress") != 0 && point.number("loading_angle") != 0) {
      throw std::invalid_argument(
          "normal_stress and loading_angle each set the load across the layer; give only one, or give each "
          "its own [[cases]]");
    }
  }

  Shape shape(Settings settings) const override { return block_shape(settings); }

  Rig rig(Settings settings) const override {
    using Kind = Hold::Kind;
    Rig rig = pressed_block(settings);
    const NodeSet lower = grips_of(settings).nodes_of(false), upper = grips_of(settings).nodes_of(true);
    const auto on_upper = [&](int axis, Kind kind, double travel = 0, double force = 0) {
      rig.holds.push_back({"the upper plate", upper, axis, kind, travel, force});
    };
    for (int axis = 0; axis < settings.number("dimensions"); ++axis)
      rig.holds.push_back({"the lower plate", lower, axis});
    if (settings.number("dimensions") == 3) on_upper(2, Kind::each_node);
    on_upper(1, Kind::together);
    const double angle = settings.number("loading_angle"), normal = settings.number("normal_stress");
    const std::array direction{std::cos(angle), -std::sin(angle), 0.0};
    if (angle == 0) {
      on_upper(0, Kind::each_node, 1);
    } else {
      on_upper(0, Kind::together);
      for (const int axis : {0, 1}) on_upper(axis, Kind::traction, direction[axis]);
    }
    if (normal != 0) on_upper(1, Kind::constant, 0, -normal * rig.section);
    rig.load = load_on(rig.holds);
    rig.guess = [pulled = rig.guess, direction](const std::array<int, 3>& at, int axis) {
      return direction.at(axis) * pulled(at, 1);
    };
    rig.settling_length =
        static_cast<int>(std::lround(pace_of(settings).settling_length / spacing_of(settings)));
    rig.turns = true;
    rig.is_bar = false;
    return rig;
  }

  Expectation forecast(Settings settings, const Resistance& material) const override {
    const Layer layer(settings);
    const Pace pace = pace_of(settings);
    // As measured: softening bonds share the load out, and a pressed layer takes long to give way.
    constexpr double ductility_power = 0.35, step_multiplier = 1.3, pressed_multiplier = 3;
    const double stress = layer.strength(material.strength(settings.number("notch_half_length")) *
                                             std::pow(material.ductility, ductility_power),
                                         material.crushing);
    const double strain = stress * layer.compliance() * material.compliance * material.ductility;
    const bool holds_on = std::isinf(material.crushing) && !softens(settings) &&
                          (settings.number("normal_stress") > 0 || settings.number("loading_angle") > 0);
    return {.peak_stress = stress * settings.number("youngs_modulus"),
            .peak_strain = strain,
            .failure_strain = strain,
            .gauge_length = pace.gauge_length,
            .settling_length = pace.settling_length,
            .softened_share = 0.5,
            .step_multiplier = holds_on ? pressed_multiplier : step_multiplier,
            .preloaded = settings.number("normal_stress") != 0};
  }

  std::vector<std::string> warnings(Settings settings, double peak_stress,
                                    double peak_strain) const override {
    if (peak_stress == 0 && settings.number("normal_stress") != 0)
      return {"normal_stress alone is about as much as the layer can carry: lower it"};
    Pace pace = pace_of(settings);
    pace.peak_strain = peak_strain;
    std::vector<std::string> warnings = rate_warnings(settings, pace);
    if (settings.number("columns") * spacing_of(settings) < least_length_over_height * pace.gauge_length) {
      warnings.emplace_back(
          "the layer is less than three times as long as it is high, so it bends, and its modulus and "
          "strength are "
          "under those in shear: raise width");
    }
    return warnings;
  }

  std::string at_a_fixture(Settings) const override {
    return "at an end of a plate, which may be that corner's doing: a notch or more disorder moves the crack "
           "away";
  }

  std::vector<Mirror> symmetries(Settings settings) const override {
    if (settings.is("notch_position", "edge")) return {};
    return {{.x = true, .y = true}};
  }

  Presentation presentation(Settings) const override {
    return {.curve_x = "strain",
            .curve_y = "stress",
            .displacement = "displacement",
            .results = {"peak_stress", "shear_stress_at_peak", "normal_stress_at_peak"},
            .caption = "The top is pushed to the right.",
            .fixtures = "the plates"};
  }
};

}  // namespace

Specimens shear_specimens() {
  static const Shear shear;
  return {&shear};
}

}  // namespace firn::model
