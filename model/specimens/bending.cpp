// A beam that lies along x on two supports, and is pressed down at one point or at two. docs/beams.md defines
// it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "model/specimens/parts/beam_theory.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

// The default proportions: the span of ASTM E399, the loads at the thirds of ASTM C78.
constexpr double span_over_height = 4, span_over_load_span = 3;
// In horizons from a pad's nodes: no bond breaks within the first, and damage within the second is suspect.
constexpr double guard_reach = 1, suspect_reach = 1.5;
// In horizons. The guard takes one of them, and a crack needs the rest to grow.
constexpr double least_ligament = 2, sound_ligament = 4;
// Beam theory, and so the nominal strength, needs no more deflection over the span.
constexpr double most_deflection = 0.05;

// Of a Draft or a Record, in metres.
template <class Point>
Proportions proportions_of(Point& point) {
  const double spacing = spacing_of(point);
  const double load_span = is_missing(point["actual_load_span"]) ? 0 : point.number("actual_load_span");
  return {point.number("columns") * spacing, point.number("rows") * spacing, point.number("actual_span"),
          load_span};
}

// K over σ√a for a notch of x heights at mid-span: ASTM E399, for three points and a span of four heights.
double standard_factor(double x) {
  return (1.99 - x * (1 - x) * (2.15 - 3.93 * x + 2.7 * x * x)) / ((1 + 2 * x) * std::pow(1 - x, 1.5));
}

// The same in pure bending (Guinea, Pastor, Planas and Elices, 1998). Between the two, it is linear in
// height/span.
double pure_bending_factor(double x) {
  return (1.99 + x * (0.83 - x * (0.31 - 0.14 * x))) / ((1 + 3 * x) * std::pow(1 - x, 1.5));
}

// The surface nodes within half a horizon of a support or a load point, through the whole thickness.
struct Pad {
  std::string name;
  int first, last, row;
  bool loaded;

  bool within(double reach, const std::array<int, 3>& at) const {
    return std::hypot(at[0] - std::clamp(at[0], first, last), at[1] - row) <= reach + horizon_tie;
  }
};

// A beam on its lattice, in cells.
class Beam {
 public:
  explicit Beam(Settings settings)
      : lattice_(lattice_of(settings)),
        m_(settings.number("m")),
        size_{1.0 * lattice_.columns, 1.0 * lattice_.rows, cells(settings, "actual_span"),
              cells(settings, "actual_load_span")},
        notch_depth_(settings.number("notch_depth") / lattice_.spacing),
        notch_x_(middle() + cells(settings, "actual_notch_offset")) {
    add_pad("the left support", -size_.span / 2, false);
    add_pad("the right support", size_.span / 2, false);
    add_pad(size_.load_span > 0 ? "the left load point" : "the load point", -size_.load_span / 2, true);
    if (size_.load_span > 0) add_pad("the right load point", size_.load_span / 2, true);
  }

  Shape shape() const {
    Shape shape{.stress_axis = 0};
    if (notch_depth_ > 0) shape.notches.push_back({{notch_x_, -0.5}, {0, 1}, 0, notch_depth_});
    for (const Pad& pad : pads_) add_nodes_near(pad, guard_reach, shape.unbreakable);
    return shape;
  }

  Rig rig() const {
    Rig rig{.section = size_.section() * lattice_.layers,
            .gauge_length = size_.gauge_length(),
            .gross_section = size_.height * lattice_.layers,
            .near_fixture = [*this](const std::array<int, 3>& at) { return near_pad(suspect_reach, at); },
            .settling_length = static_cast<int>(size_.settling_length()),
            .turns = true,
            .rings = true};
    // A pad is a roller: it holds each layer by itself, or the beam could tip over sideways.
    for (const Pad& pad : pads_) {
      if (pad.loaded) add_nodes_near(pad, suspect_reach, rig.hinge);
      for (int z = 0; z < lattice_.layers; ++z) {
        Hold hold{.name = pad.name, .axis = 1, .kind = Hold::Kind::mean, .travel = pad.loaded ? -1.0 : 0.0};
        for (int x = pad.first; x <= pad.last; ++x) hold.nodes.push_back(node(x, pad.row, z));
        rig.holds.push_back(std::move(hold));
      }
    }
    rig.load = [of_supports = 2 * lattice_.layers](std::span<const double> reactions) {
      return std::accumulate(reactions.begin() + of_supports, reactions.end(), 0.0);
    };
    if (notch_depth_ > 0) {
      const int left = static_cast<int>(notch_x_), z = lattice_.layers / 2;
      rig.opening = Gauge{.from = {node(left, 0, z)}, .to = {node(left + 1, 0, z)}, .axis = 0};
    }
    return rig;
  }

  bool cracked_near_pad(const Damage& damage) const {
    for (std::size_t node = 0; node < damage.map.size(); ++node) {
      if (damage.map[node] >= crack_damage && near_pad(suspect_reach, lattice_.position(node))) return true;
    }
    return false;
  }

 private:
  double cells(Settings settings, Key length) const {
    return std::round(settings.number_or(length, 0) / lattice_.spacing);
  }
  double middle() const { return (lattice_.columns - 1) / 2.0; }
  std::uint32_t node(int x, int y, int z) const {
    return static_cast<std::uint32_t>(lattice_.index(x, y, z));
  }

  void add_pad(const char* name, double offset, bool loaded) {
    const double x = middle() + offset, reach = m_ / 2 + horizon_tie;
    const Pad pad{name, static_cast<int>(std::ceil(x - reach)), static_cast<int>(std::floor(x + reach)),
                  loaded ? lattice_.rows - 1 : 0, loaded};
    if (pad.first < 0 || pad.last >= lattice_.columns)
      throw std::invalid_argument(pad.name + " is off the beam");
    pads_.push_back(pad);
  }

  void add_nodes_near(const Pad& pad, double horizons, NodeSet& nodes) const {
    const int reach = static_cast<int>(horizons * m_) + 1;
    for (int y = std::max(0, pad.row - reach); y <= std::min(lattice_.rows - 1, pad.row + reach); ++y) {
      for (int x = std::max(0, pad.first - reach); x <= std::min(lattice_.columns - 1, pad.last + reach);
           ++x) {
        if (!pad.within(horizons * m_, {x, y, 0})) continue;
        for (int z = 0; z < lattice_.layers; ++z) nodes.push_back(node(x, y, z));
      }
    }
  }

  bool near_pad(double horizons, const std::array<int, 3>& at) const {
    return std::ranges::any_of(pads_, [&](const Pad& pad) { return pad.within(horizons * m_, at); });
  }

  Lattice lattice_;
  double m_;
  Proportions size_;
  double notch_depth_, notch_x_;
  std::vector<Pad> pads_;  // the two supports first
};

class Bending final : public Specimen {
 public:
  explicit Bending(bool four_points) : four_points_(four_points) {}

  std::string name() const override { return four_points_ ? "four-point-bending" : "three-point-bending"; }
  std::string family() const override { return "bending"; }
  Key notch_parameter() const override { return "notch_depth"; }

  std::vector<Key> own_parameters() const override {
    std::vector<Key> names{"span",         "actual_span",         "notch_depth",     "notch_ratio",
                           "notch_offset", "actual_notch_offset", "pore_correction", "linear_bonds"};
    if (four_points_) names.insert(names.end(), {"load_span", "actual_load_span"});
    return names;
  }

  Defaults defaults() const override {
    const Default height{"height", [](Draft& p) { return p["height"]; }};
    const auto span = [](Draft& p) {
      return p.given("width") ? p.number("width") / width_over_span : span_over_height * p.number("height");
    };
    const auto velocity = [](Draft& p) { return usual_velocity(proportions_of(p), p); };
    const auto strain_limit = [](Draft& p) {
      return usual_strain_limit(p, proportions_of(p).gauge_length());
    };
    return {{Key("size"), height},
            {Key("thickness"), height},
            {Key("width"),
             {fmt::format("{} span", width_over_span),
              [](Draft& p) { return width_over_span * p.number("span"); }}},
            {Key("span"),
             {fmt::format("{} height, or {} of a given width", span_over_height, 1 / width_over_span), span}},
            {Key("load_span"),
             {fmt::format("span/{}", span_over_load_span),
              [](Draft& p) { return p.number("span") / span_over_load_span; }}},
            // An even number puts mid-span between two columns.
            {Key("columns"), {"", [](Draft& p) { return nearest_count(p, "width", 2); }}},
            {Key("velocity"), if_dynamic("from the beam's period", velocity)},
            {Key("ramp_time"),
             if_dynamic("the beam's period", [](Draft& p) { return period_of(proportions_of(p), p); })},
            {Key("max_strain"), {"", strain_limit}}};
  }

  void check(Settings point) const override {
    const Proportions beam = proportions_of(point);
    const double horizon = point.number("horizon");
    const auto require = [&](double room, double horizons, const std::string& complaint) {
      if (room < horizons * horizon * (1 - horizon_tie)) throw std::invalid_argument(complaint);
    };
    require(
        beam.height, 3,
        fmt::format("a beam of height {} leaves no room for a crack; make it {} (three horizons) or more, or "
                    "reduce horizon",
                    length_text(point.number("height")), length_text(3 * horizon)));
    require(beam.width - beam.span, 1,
            fmt::format(
                "a span of {} puts the supports off a beam of width {}, which is its length; make width {} "
                "or more, or shorten span",
                length_text(beam.span), length_text(beam.width),
                length_text(beam.span + horizon + spacing_of(point))));
    require(beam.span, 4,
            fmt::format("the supports are too close to the load; make span {} (four horizons) or more",
                        length_text(4 * horizon)));
    if (four_points_) {
      const std::string complaint = fmt::format(
          "the load points must lie two horizons or more from each other and from the supports; make "
          "load_span at least "
          "{}, and span at least {} longer than that",
          length_text(2 * horizon), length_text(4 * horizon));
      require(beam.load_span, 2, complaint);
      require(beam.arm(), 2, complaint);
    }
    if (point.number("notch_depth") == 0) return;
    require(beam.height - point.number("notch_depth"), least_ligament,
            fmt::format(
                "the notch leaves less than two horizons of the beam; make notch_depth {} or less, or reduce "
                "horizon",
                length_text(beam.height - least_ligament * horizon)));
    require(
        beam.span / 2 - std::abs(point.number("actual_notch_offset")), 2,
        fmt::format("the notch must lie between the supports, two horizons clear of them; keep notch_offset, "
                    "which counts from mid-span, within ±{}",
                    length_text(beam.span / 2 - 2 * horizon)));
  }

  Shape shape(Settings settings) const override { return Beam(settings).shape(); }
  Rig rig(Settings settings) const override { return Beam(settings).rig(); }

  std::optional<double> geometry_factor(Settings point) const override {
    constexpr double least_span = 2.49;  // heights
    const double height = point.number("height"), span = point.number("span"),
                 x = point.number("notch_depth") / height;
    const double offset = x > 0 ? std::abs(point.number("notch_offset")) : 0;
    if (four_points_ ? point.number("load_span") / 2 - offset < height / 2
                     : offset > 0 || span < least_span * height)
      return std::nullopt;
    const double share = four_points_ ? 0 : span_over_height * height / span;
    return std::lerp(pure_bending_factor(x), standard_factor(x), share) / std::sqrt(std::numbers::pi);
  }

  Expectation forecast(Settings settings, const Resistance& material) const override {
    // A notch of x heights adds about this times (x/(1 − x))² D/S to the compliance, and shear this times
    // (D/S)².
    constexpr double notch_compliance = 9, shear_compliance = 3;
    // A deep notch's crack grows stably, so the load halves only at this much more strain for each unit of x.
    constexpr double stable_growth = 0.8;
    constexpr double settlings_with_notch = 3.5, settlings_without = 1.2;  // as measured
    // A softening crack is a hinge, which opens this far before the load has halved, and more below a notch.
    constexpr double hinge_openings = 0.4, notched_hinge = 16, softened_share = 0.1;
    const Proportions beam = proportions_of(settings);
    const double notch = settings.number("notch_depth"), x = notch / beam.height;
    const double moment = beam.moment_share(settings.number_or("actual_notch_offset", 0));
    const double relative_stress =
        material.toughness / std::max(standard_factor(0) * std::sqrt(material.process_zone),
                                      standard_factor(x) * std::sqrt(material.process_zone + notch) * moment);
    const double depth = beam.height / beam.span;
    const double strain =
        relative_stress * material.compliance *
        (1 + shear_compliance * depth * depth + notch_compliance * depth * std::pow(moment * x / (1 - x), 2));
    const double hinge_strain = hinge_openings * material.opening / depth / beam.gauge_length();
    return {.peak_stress = relative_stress * settings.number("youngs_modulus"),
            .peak_strain = strain + hinge_strain / 2,
            .failure_strain = strain * (1 + stable_growth * x) + hinge_strain * (1 + notched_hinge * x * x),
            .gauge_length = beam.gauge_length(),
            .settling_length = beam.settling_length(),
            .settlings = notch > 0 ? settlings_with_notch : settlings_without,
            .softened_share = softened_share};
  }

  std::vector<std::string> warnings(Settings settings, double, double peak_strain) const override {
    const Proportions beam = proportions_of(settings);
    const double deflection = peak_strain * beam.gauge_length();
    std::vector<std::string> warnings;
    if (comes_early(beam, settings, deflection)) warnings.push_back(early_peak_warning(settings));
    if (beam.height - settings.number("notch_depth") <
        sound_ligament * settings.number("horizon") * (1 - horizon_tie)) {
      warnings.emplace_back(
          "a crack has less than four horizons of the beam to cross, so the strength depends on the horizon "
          "and the "
          "load pad: reduce horizon");
    }
    if (beam.span < least_slenderness * beam.height * (1 - horizon_tie)) {
      warnings.emplace_back(
          "the span is under twice the height, so beam theory gives neither stress nor modulus: lengthen "
          "span, or "
          "go by peak_load and stiffness");
    }
    if (deflection > most_deflection * beam.span) {
      warnings.emplace_back(
          "the beam deflects by over a twentieth of its span, where real supports would slip and beam theory "
          "fails: "
          "shorten span");
    }
    return warnings;
  }

  std::string at_a_fixture(Settings settings) const override {
    return fmt::format(
        "beside a support or a load point, which may be that pad's doing: a {}notch or a longer span moves "
        "the "
        "crack away",
        settings.number("notch_depth") > 0 ? "deeper " : "");
  }

  std::vector<std::string> warnings_after(Settings settings, const TestResult& result) const override {
    std::vector<std::string> warnings;
    const Proportions beam = proportions_of(settings);
    const auto is_early = [&](double strain) {
      return comes_early(beam, settings, strain * beam.gauge_length());
    };
    // The slopes end at the first break. This early, they include the force that sets the beam in motion.
    if (result.first_damage_stress && result.modulus > 0.0 && !is_early(result.peak.strain) &&
        is_early(*result.first_damage_stress / *result.modulus)) {
      warnings.push_back(
          "the stiffnesses and the modulus include inertia, because a bond broke within the beam's first "
          "swings: " +
          slower_loading(settings));
    }
    if (result.crack && result.crack->at_fixture) {
      warnings.push_back("the beam failed " + at_a_fixture(settings));
    } else if (Beam(settings).cracked_near_pad(result.peak_damage)) {
      warnings.emplace_back(
          "a crack had reached a pad before the peak, and the bonds there cannot break, so the peak is too "
          "high: "
          "reduce horizon, or use a higher beam");
    }
    return warnings;
  }

  std::vector<Mirror> symmetries(Settings settings) const override {
    if (settings.number_or("actual_notch_offset", 0) != 0) return {};
    return {{.x = true}};
  }

  Presentation presentation(Settings) const override {
    return {.curve_x = "displacement",
            .curve_y = "load",
            .displacement = "deflection",
            .results = {"peak_stress", "peak_load", "stiffness"},
            .caption = "Triangles are the supports, and arrows the load.",
            .fixtures = "the supports and the load"};
  }

 private:
  bool four_points_;
};

}  // namespace

Specimens bending_specimens() {
  static const Bending three_points(false), four_points(true);
  return {&three_points, &four_points};
}

}  // namespace firn::model
