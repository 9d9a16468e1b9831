// A specimen that the study file describes. docs/custom.md defines it.
#include <fmt/core.h>

#include "common/format.hpp"
#include "model/parameters/custom_specimen.hpp"
#include "model/parameters/maps.hpp"
#include "model/parameters/phase_tables.hpp"
#include "model/specimens/parts/block.hpp"
#include "model/specimens/parts/layout.hpp"

namespace firn::model {
namespace {

static_assert(gauges_allowed <= most_gauges);

// The default duration of an impact, in crossings of a wave.
constexpr double crossings_an_impact = 3;

template <class Point>
double longest_side(Point& point) {
  return std::max({point.number("columns"), point.number("rows"), point.number("layers")}) *
         spacing_of(point);
}

// In metres.
template <class Point>
std::optional<Proportions> beam_of(const Likeness& likeness, Point& settings) {
  if (likeness.kind != Likeness::Kind::beam) return std::nullopt;
  const auto [width, height, span, load_span] = likeness.beam;
  const double spacing = spacing_of(settings);
  return Proportions{width * spacing, height * spacing, span * spacing, load_span * spacing};
}

std::optional<Proportions> beam_of(Settings settings) {
  return beam_of(layout_of(settings)->likeness, settings);
}

// For the pace of a point that has yet to be checked, and may be dropped or refused.
Likeness early_likeness(Draft& point) {
  constexpr double most_nodes = 2e7;  // that are laid out before anyone has asked for their memory
  const std::set<std::string>& names = custom_specimen_from(point["specimen"])->names;
  if (!point.is("loading", "dynamic") || names.contains("velocity") || names.contains("ramp_time") ||
      names.contains("stepping") ||
      point.number("columns") * point.number("rows") * point.number("layers") > most_nodes ||
      std::min({point.number("columns"), point.number("rows"), point.number("layers")}) < 1)
    return {};
  const Record settings = layout_settings(point);
  try {
    return layout_of(settings)->likeness;
  } catch (const std::invalid_argument&) {
    return {};
  }
}

std::optional<Proportions> beam_of(Draft& point) { return beam_of(early_likeness(point), point); }

// That of a square, which suits all but a beam.
Pace usual_pace(Draft& point) {
  const bool shears = has_envelope(point) && early_likeness(point).kind == Likeness::Kind::pressed_block;
  return {shears ? shortening_at_envelope(point) : stretch_at_peak(point, 1), longest_side(point),
          longest_side(point)};
}

bool has_steady_drive(Draft& point) {
  return custom_specimen_from(point["specimen"])->has_drive() || is_loaded_by_weight(point);
}

// See Rig.
double own_weight_of(Settings settings) {
  return layout_of(settings)->mean_height * settings.number("density") * settings.number_or("gravity", 0);
}

Likeness likeness_for(Settings settings) {
  return settings.flag("recognise_test") ? layout_of(settings)->likeness : Likeness();
}

double first_notch_of(Draft& point) {
  const auto custom = custom_specimen_from(point["specimen"]);
  if (custom->notches.empty()) return 0;
  const CustomSpecimen::Notch& notch = custom->notches.front();
  const TableFormulas values(point["specimen_values"]);
  const std::array from = values.vector(notch.from, notch.name), to = values.vector(notch.to, notch.name);
  return std::hypot(to[0] - from[0], to[1] - from[1]);
}

// Marks the nodes within a horizon of these.
std::vector<bool> zone_around(const NodeSet& nodes, Settings settings) {
  return nodes_around(lattice_of(settings), nodes, static_cast<int>(std::lround(settings.number("m"))));
}

bool has_crack_at_unbreakable(Settings settings, const Damage& damage) {
  const std::vector<bool> near = zone_around(layout_of(settings)->shape.unbreakable, settings);
  for (std::size_t node = 0; node < near.size(); ++node) {
    if (near[node] && damage.map[node] >= crack_damage) return true;
  }
  return false;
}

// `strength` is that of its outer fibre, as a share of the modulus.
Expectation forecast_of_beam(Settings settings, const Proportions& beam, const Resistance& material,
                             double strength) {
  constexpr double softened_share = 0.1;
  const Rig& rig = layout_of(settings)->rig;
  const Lattice lattice = lattice_of(settings);
  const double thickness =
      static_cast<double>(lattice.nodes()) * std::pow(lattice.spacing, 2) / (beam.width * beam.height);
  const double length = rig.gauge_length * lattice.spacing,
               strain = strength * material.compliance * beam.gauge_length() / length;
  // A cantilever is half of the beam that stands for it.
  const double section = beam.section() / lattice.spacing * thickness / (beam.span > beam.width ? 2 : 1);
  return {.peak_stress = strength * settings.number("youngs_modulus") * section / rig.section,
          .peak_strain = strain,
          .failure_strain = strain,
          .gauge_length = length,
          .settling_length = beam.settling_length(),
          .softened_share = softened_share,
          .preloaded = rig.has(Hold::Kind::constant)};
}

std::vector<std::string> pace_warnings(Settings settings, double peak_stress, double peak_strain) {
  const double gauge_length = layout_of(settings)->rig.gauge_length * spacing_of(settings);
  if (const auto beam = beam_of(settings)) {
    if (comes_early(*beam, settings, peak_strain * gauge_length)) return {early_peak_warning(settings)};
    return {};
  }
  if (rides_on_waves(settings, peak_stress, peak_strain * gauge_length)) return {too_fast_warning(settings)};
  return rate_warnings(settings, {peak_strain, gauge_length, longest_side(settings)});
}

class Custom final : public Specimen {
 public:
  std::string name() const override { return "custom"; }
  std::string family() const override { return "custom tests"; }
  Key notch_parameter() const override { return "first_notch"; }
  bool may_have_ligaments(Settings settings) const override { return likeness_for(settings).has_ligaments; }
  bool has_slits(Settings settings) const override {
    const Shape& shape = layout_of(settings)->shape;
    return !shape.notches.empty() || shape.has_walls();
  }

  std::vector<Key> own_parameters() const override {
    return {"specimen", "specimen_values", "first_notch", "duration", "recognise_test", "linear_bonds"};
  }

  Defaults defaults() const override {
    Defaults all = paced_defaults(usual_pace);
    all["velocity"].rule = [usual = all["velocity"].rule](Draft& p) {
      if (custom_specimen_from(p["specimen"])->is_struck())
        throw std::invalid_argument(
            "a struck region needs the striker's velocity, such as \"16 m/s\", in [parameters]");
      if (!has_steady_drive(p)) return Value();
      const std::optional<Proportions> beam = beam_of(p);
      return beam ? usual_velocity(*beam, p) : usual(p);
    };
    for (const Key name : Keys{"velocity", "ramp_time"}) all[name].text += ", or as in bending for a beam";
    all["ramp_time"].rule = [usual = all["ramp_time"].rule](Draft& p) {
      const auto custom = custom_specimen_from(p["specimen"]);
      if (custom->is_struck() || !has_steady_drive(p)) return custom->is_struck() ? 0.0 : Value();
      const std::optional<Proportions> beam = beam_of(p);
      return beam ? period_of(*beam, p) : usual(p);
    };
    // The pieces of an impact fly on until its time is up, and a slender specimen bends far.
    all["max_strain"].text += ", and more for a slender specimen";
    all["max_strain"].rule = [usual = all["max_strain"].rule](Draft& p) {
      const double slenderness =
          longest_side(p) / (std::min(p.number("columns"), p.number("rows")) * spacing_of(p));
      return custom_specimen_from(p["specimen"])->is_impact() ? 1.0
                                                              : slenderness * std::get<double>(usual(p));
    };
    all["duration"] = {fmt::format("{} crossings of a wave", crossings_an_impact), [](Draft& p) {
                         return custom_specimen_from(p["specimen"])->is_impact()
                                    ? Value(crossings_an_impact * longest_side(p) / wave_speed_of(p))
                                    : Value();
                       }};
    all["first_notch"] = {"", first_notch_of};
    return all;
  }

  void check(Settings point) const override {
    using Region = CustomSpecimen::Region;
    const auto custom = custom_specimen_from(point["specimen"]);
    if (custom->is_impact() && !point.is("loading", "dynamic")) {
      throw std::invalid_argument(
          "a struck region or a sudden traction has no meaning in a static test; use loading = \"dynamic\", "
          "or a moved "
          "region or a rising traction");
    }
    const Region* first = nullptr;
    for (const Region& region : custom->regions) {
      const bool rises = region.has_traction(Region::Applied::rising);
      if (!rises && !region.moves()) continue;
      if (first == nullptr) first = &region;
      if (region.struck == first->struck && rises != first->moves()) continue;
      throw std::invalid_argument(
          fmt::format("{} in two ways, but the machine has one drive; use only moved regions, only struck "
                      "ones or only rising "
                      "tractions, and give any other traction applied = \"constant\"",
                      first == &region ? region.name + " drives the test"
                                       : first->name + " and " + region.name + " drive the test"));
    }
    if (point.number("rows") < std::round(point.number("m")))
      throw std::invalid_argument("the sample is lower than the horizon; raise height, or reduce horizon");
    if (is_loaded_by_weight(point) &&
        (has_maps(point) || has_phases(point) || point.number("density_alpha") > 0)) {
      throw std::invalid_argument(
          "gravity can be the only load only where the density is even, which maps, phases and a random "
          "density "
          "rule out; add a moved region or a rising traction, and the weight is then a constant load");
    }
    if (point.flag("surface_correction"))
      throw std::invalid_argument(
          "surface_correction knows only a block under one stress; leave it out for a custom test");
  }

  Shape shape(Settings settings) const override { return layout_of(settings)->shape; }

  Rig rig(Settings settings) const override {
    const Lattice lattice = lattice_of(settings);
    Rig rig = layout_of(settings)->rig;
    rig.load = load_on(rig.holds);
    rig.near_fixture = [near = zone_around(rig.held_nodes(), settings), lattice](
                           const std::array<int, 3>& at) { return near[lattice.index(at[0], at[1], at[2])]; };
    suit_rig(likeness_for(settings), lattice, layout_of(settings)->shape, settings.number("m"), rig);
    rig.own_weight = own_weight_of(settings);
    rig.rings = rig.rings && !settings.has("duration");
    return rig;
  }

  std::optional<Measures> measures(Settings settings) const override {
    const auto layout = layout_of(settings);
    const double spacing = spacing_of(settings);
    const bool is_solid = settings.number("dimensions") == 3;
    const double face = layout->rig.section * spacing * (is_solid ? spacing : 1),
                 length = layout->rig.gauge_length * spacing;
    return Measures{canonical(face), canonical(length),
                    fmt::format("a face of {} {}, and a length of {}",
                                is_solid ? rounded_text(face * 1e6, 5) + " mm²"
                                         : length_text(with_digits(face, 5)) + " × the thickness",
                                layout->normal            ? fmt::format("across {}", "xyz"[*layout->normal])
                                : layout->mean_height > 0 ? "under its weight"
                                                          : "under pressure",
                                length_text(with_digits(length, 5))),
                    likeness_for(settings).words()};
  }

  // As a plate or a beam with the longest of its notches, which is all that can be known without solving it.
  Expectation forecast(Settings settings, const Resistance& material) const override {
    const auto layout = layout_of(settings);
    refuse_separate_pieces(layout->pieces, settings.has("duration"));
    const double spacing = spacing_of(settings);
    double notch = 0;
    for (const Cut& cut : layout->shape.notches) notch = std::max(notch, cut.end * spacing / 2);
    constexpr double left_by_a_hole = 0.5;
    const bool shears = has_envelope(settings) && layout->likeness.kind == Likeness::Kind::pressed_block;
    const double stress = std::min(shears ? HUGE_VAL : material.strength(notch), material.crushing) *
                          (layout->shape.voids.empty() ? 1 : left_by_a_hole);
    if (const auto beam = beam_of(settings)) return forecast_of_beam(settings, *beam, material, stress);
    return {.peak_stress = stress * settings.number("youngs_modulus"),
            .peak_strain = stress * material.compliance,
            .failure_strain = stress * material.compliance,
            .gauge_length = layout->rig.gauge_length * spacing,
            .settling_length = longest_side(settings),
            .softened_share = 0.5,
            .preloaded = layout->rig.has(Hold::Kind::constant)};
  }

  std::vector<std::string> warnings(Settings settings, double peak_stress,
                                    double peak_strain) const override {
    if (settings.has("duration")) return {};
    std::vector<std::string> warnings = pace_warnings(settings, peak_stress, peak_strain);
    const auto layout = layout_of(settings);
    constexpr double resolved_radius = 6;  // horizons
    if (settings.is("loading", "elastic") &&
        layout->least_hole_radius.value_or(HUGE_VAL) < resolved_radius * settings.number("horizon")) {
      warnings.emplace_back(
          "a hole's radius is under six horizons, so its stress_concentration is lower than a continuum's: "
          "reduce horizon");
    }
    const double width = std::pow(layout->rig.gross_section, 1 / (settings.number("dimensions") - 1));
    if (layout->likeness.kind == Likeness::Kind::pressed_block)
      warn_of_squatness(settings, layout->rig.gauge_length / width, warnings);
    if (layout->pieces.some_are_loose) {
      warnings.emplace_back(
          "a piece of the specimen is joined to no held or loaded region, and Firn has no contact between "
          "separate bodies, so it takes no part: join it to the rest, or cut it away");
    }
    return warnings;
  }

  std::string at_a_fixture(Settings) const override {
    return "beside a held or loaded region, which may be that region's doing: a larger region, or an "
           "unbreakable one "
           "around it, moves the crack away";
  }

  std::vector<std::string> warnings_after(Settings settings, const TestResult& result) const override {
    std::vector<std::string> warnings = Specimen::warnings_after(settings, result);
    if (result.has_peak && has_crack_at_unbreakable(settings, result.peak_damage)) {
      warnings.emplace_back(
          "a crack had reached an unbreakable region before the peak, so that region carried some of it: "
          "make the region smaller, or give it unbreakable = false");
    }
    if (result.broken && result.peak.stress < own_weight_of(settings))
      warnings.emplace_back(
          "the specimen cannot bear its own weight: its gravity_at_peak is under the study's gravity");
    return warnings;
  }

  std::vector<Mirror> symmetries(Settings) const override { return {}; }

  Presentation presentation(Settings settings) const override {
    Presentation shown{.curve_x = "strain",
                       .curve_y = "stress",
                       .displacement = "displacement",
                       .results = {"peak_stress", "peak_strain", "modulus"},
                       .caption = "Triangles are the supports, and arrows the loads.",
                       .fixtures = "the held and loaded regions"};
    if (settings.has("plate_thickness") || settings.number("dimensions") == 3) {
      shown.curve_x = "displacement";
      shown.curve_y = "load";
      shown.results = {"peak_stress", "peak_load", "stiffness"};
    }
    if (is_loaded_by_weight(settings)) shown.results = {"peak_stress", "gravity_at_peak", "modulus"};
    if (!settings.has("duration")) return shown;
    shown.curve_x = "time";
    if (!settings.has("velocity")) shown.curve_y = "displacement";
    shown.results = {"broken_bonds", "mean_damage"};
    return shown;
  }
};

}  // namespace

Specimens custom_specimens() {
  static const Custom custom;
  return {&custom};
}

}  // namespace firn::model
