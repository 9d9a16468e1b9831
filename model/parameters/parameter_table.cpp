#include <algorithm>
#include <numbers>

#include "model/parameters/custom_specimen.hpp"
#include "model/parameters/disorder.hpp"
#include "model/parameters/maps.hpp"
#include "model/parameters/parameters.hpp"
#include "model/parameters/phase_tables.hpp"
#include "model/parameters/snow.hpp"

namespace firn::model {
namespace {

using Range = Parameter::Range;
using Scope = Parameter::Scope;

constexpr Range positive{Range::positive, Range::huge};
constexpr Range not_negative{0, Range::huge};
constexpr Range any_sign{-Range::huge, Range::huge};
constexpr double right_angle = std::numbers::pi / 2 + 1e-11;
constexpr unsigned shapes_sample = Parameter::in_spec | Parameter::in_seed;

constexpr double usual_size = 0.1;

template <class Point>
bool solid(Point& point) {
  return point.number("dimensions") == 3;
}

constexpr Scope always;
constexpr Scope in_3d{[](Settings p) { return solid(p); }, "dimensions = 3"};
constexpr Scope in_2d{[](Settings p) { return !solid(p); }, "dimensions = 2"};
constexpr Scope notched{[](Settings p) { return p.number("notch_half_length") > 0; }, "a notch_half_length"};
constexpr Scope notched_beam{[](Settings p) { return p.number("notch_depth") > 0; }, "a notch_depth"};
constexpr Scope dynamic{[](Settings p) { return p.is("loading", "dynamic"); }, "loading = \"dynamic\""};
constexpr Scope disordered{has_field, "disorder, such as alpha > 0"};
constexpr Scope disordered_3d{[](Settings p) { return has_field(p) && solid(p); },
                              "disorder and dimensions = 3"};
constexpr Scope two_phase{[](Settings p) { return has_field(p) && p.is("marginal", "two-phase"); },
                          "disorder and marginal = \"two-phase\""};
constexpr Scope empirical{[](Settings p) { return p.is("marginal", "empirical"); },
                          "marginal = \"empirical\""};
constexpr Scope matern{[](Settings p) { return has_field(p) && p.is("correlation", "matern"); },
                       "disorder and correlation = \"matern\""};
constexpr Scope randomized{[](Settings p) { return has_field(p) && p.is("generator", "randomization"); },
                           "disorder and generator = \"randomization\""};
constexpr Scope uneven_density{
    [](Settings p) { return p.number("density_alpha") > 0 || p.has("density_map"); },
    "a random density, such as density_alpha > 0, or a density_map"};

template <PropertyIndex Property>
bool has_map(Settings point) {
  return point.has(properties[Property].map);
}
constexpr Scope modulus_mapped{has_map<modulus>, "a modulus_map"},
    density_mapped{has_map<density>, "a density_map"},
    stretch_mapped{has_map<critical_stretch>, "a critical_stretch_map"},
    strength_mapped{has_map<tensile_strength>, "a tensile_strength_map"},
    compressive_mapped{has_map<compressive_strength>, "a compressive_strength_map"};
constexpr Scope mapped{has_maps, "a map"};
constexpr Scope porous{[](Settings p) { return has_maps(p) || has_phases(p); }, "a map or phases"};
constexpr Scope grained{[](Settings p) { return has_grains(p); }, "a microstructure"};
constexpr Scope with_aggregates{[](Settings p) { return p.is("microstructure", "aggregates"); },
                                "microstructure = \"aggregates\""};
constexpr Scope softening{[](Settings p) { return softens(p); }, "softening"};

// They mean nothing until a formula uses them.
constexpr std::array spare_names{"hole_radius", "length_1", "length_2", "angle_1", "factor_1",
                                 "factor_2",    "swept_1",  "swept_2",  "swept_3"};
template <std::size_t Index>
constexpr Scope in_formula{[](Settings p) {
                             return phase_tables_from(p["phases"])->names.contains(spare_names[Index]) ||
                                    (p.is("test", "custom") &&
                                     custom_specimen_from(p["specimen"])->names.contains(spare_names[Index]));
                           },
                           "a formula of the specimen or of a phase that uses it"};

// Long steps would blur the waves that decide a violent test, and added mass would slow them.
Value usual_stepping(Draft& p) {
  constexpr double violent = 0.1;  // of the velocity whose wave alone breaks bonds
  const bool by_waves = !is_missing(p["duration"]) ||
                        (p.is("loading", "dynamic") && !is_missing(p["velocity"]) &&
                         p.number("velocity") > violent * p.number("critical_stretch") * wave_speed_of(p));
  return std::string(by_waves ? "conservative" : "fast");
}

Value has_small_stretches(Draft& p) {
  constexpr double small = 2e-3;
  if (softens(p) && !is_missing(p["tensile_strength"]))
    return p.number("tensile_strength") <= small * p.number("youngs_modulus");
  return p.number("critical_stretch") <= small;
}

constexpr Scope may_be_linear{
    [](Settings p) { return !is_frictional(p) && !p.has("crushing_stretch") && !p.is("loading", "elastic"); },
    "a sample that is loaded until bonds break, with no envelope, friction or crushing"};
constexpr Scope on_static_path{
    [](Settings p) { return softens(p) && !is_frictional(p) && p.is("loading", "quasi-static"); },
    "softening in quasi-static loading, with no envelope or friction"};
constexpr Scope may_have_voids{
    [](Settings p) { return porous.holds(p) || p.is("test", "custom") || p.is("test", "brazilian"); },
    "a map, phases, a disc or a custom specimen"};

constexpr Scope impact{[](Settings p) { return custom_specimen_from(p["specimen"])->is_impact(); },
                       "a struck region or a sudden traction"};

constexpr Scope no_impact{[](Settings p) { return !impact.holds(p); }, "a moved region or a rising traction"};

Default preset(const Value& value, const Dimension& dimension = dimension::none) {
  const auto* number = std::get_if<double>(&value);
  const bool plain = number == nullptr || dimension == dimension::none;
  return {plain ? to_text(value) : quantity_text(*number, dimension), [value](Draft&) { return value; }};
}

Default choice(const char* word) { return preset(std::string(word)); }

Default same_as(Key other) {
  return {std::string(other), [other](Draft& p) { return p[other]; }};
}

// The length of so many cells.
Default length_of(Key count) {
  return {"", [count](Draft& p) { return p.number(count) * spacing_of(p); }};
}

Default on_lattice(Key length) {
  return {"", [length](Draft& p) { return nearest_count(p, length, 1) * spacing_of(p); }};
}

Default if_solid(Default usual) {
  return {usual.text, [rule = std::move(usual.rule)](Draft& p) { return solid(p) ? rule(p) : Value(); }};
}

Default with_aggregates_only(const char* text, double (*rule)(Draft&)) {
  return {text, [rule](Draft& p) { return p.is("microstructure", "aggregates") ? Value(rule(p)) : Value(); }};
}

Value needed_grain_size(Draft& p) {
  if (!has_grains(p)) return {};
  throw std::invalid_argument("a microstructure needs a grain_size, such as \"16 mm\"");
}

Value side(Draft& p) { return p.given("size") ? p["size"] : usual_size; }

Value thickness_of_block(Draft& p) {
  if (!p.given("size") && (p.given("width") || p.given("height")))
    throw std::invalid_argument(
        "dimensions = 3 needs a thickness beside the width and height, such as \"20 mm\"");
  return side(p);
}

}  // namespace

bool has_field(Settings point) {
  return phases_have_a_field(point) || std::ranges::any_of(properties, [&](const PropertyNames& names) {
           return point.number_or(names.alpha, 0) > 0;
         });
}

const std::vector<Parameter>& declared_parameters() {
  using enum Column::Kind;
  using enum Parameter::Use;
  namespace d = dimension;
  // The rules of horizon, fracture_energy, fracture_toughness and the two stretches are in runs/strength.cpp,
  // those of friction_angle and shear_fracture_energy in runs/shear_strength.cpp, and that of phase_values in
  // runs/phases.cpp.
  static const Default none{"none"}, by_test;
  // Each row: {name, kind, dimension, help, choices, {words, symbol}}, default, range, use, scope, {edition,
  // earlier value}.
  // clang-format off
  static const std::vector<Parameter> table{
    // Geometry
    {{"test", text, d::none, "What is done to the sample."},
     {"tension, or custom in a study that describes a specimen", [](Draft& p) { return Value(p.given("specimen") ? "custom" : "tension"); }}, {}, shapes_sample, always, {1, std::string("tension")}},
    {{"dimensions", integer, d::none, "2 is a plate, as the parameter plane says."}, preset(2.0), {2, 3}, shapes_sample, always},
    {{"plane", text, d::none, "In 2D, a thin plate is in plane stress, and a slice of a long body in plane strain.", {"stress", "strain"}},
     choice("stress"), {}, in_spec, in_2d, {7, std::string("stress")}},
    {{"size", number, d::length, "The side of a square or a cube, the height of a beam or a layer, or the diameter of a disc. It stands in for those that are missing.", {}, {"Size", "L"}},
     {"100 mm", [](Draft& p) { return p["width"] == p["height"] ? p["width"] : Value(); }}, positive, shapes_specimen, always},
    {{"width", number, d::length, "Along x: across a tensile load, or the length of a beam."}, {"size", side}, positive, in_seed | shapes_specimen, always},
    {{"height", number, d::length, "Along y: along a tensile load, grips included, or the depth of a beam."},
     {"size", side}, positive, in_seed | shapes_specimen, always},
    {{"thickness", number, d::length, "Along z. In 2D it only turns stress into force."},
     if_solid({"size, in 3D", thickness_of_block}), positive, in_seed | only_if_solid | shapes_specimen, always},
    {{"notch_half_length", number, d::length, "The a of fracture mechanics: half a centre notch, or the whole depth of an edge notch.", {}, {"Notch half-length", "a"}},
     preset(0.0, d::length), not_negative, shapes_sample | shapes_specimen, always},
    {{"notch_position", text, d::none, "At mid-height; an edge notch opens on the left side.", {"centre", "edge"}},
     choice("centre"), {}, shapes_sample, notched},
    {{"notch_angle", number, d::angle, "Anticlockwise from the x axis."},
     preset(0.0, d::angle), {-right_angle, right_angle}, shapes_sample, notched},
    {{"span", number, d::length, "Between a beam's supports.", {}, {"Span", "S"}}, by_test, positive, in_seed | shapes_specimen, always, {1}},
    {{"load_span", number, d::length, "Between its two load points."}, by_test, positive, in_seed | shapes_specimen, always, {1}},
    {{"notch_depth", number, d::length, "Of a beam's notch, up from the bottom face.", {}, {"Notch depth", "a"}},
     preset(0.0, d::length), not_negative, shapes_sample | shapes_specimen, always, {1}},
    {{"notch_offset", number, d::length, "Of that notch, to the right of mid-span."},
     preset(0.0, d::length), any_sign, in_seed | shapes_specimen, notched_beam, {1}},
    {{"diameter", number, d::length, "Of a disc or a cylinder.", {}, {"Diameter", "D"}}, by_test, positive, shapes_specimen, always, {4}},
    {{"jaw_width", number, d::length, "Of the strips of a disc's rim that are pressed."}, by_test, positive, in_spec | shapes_specimen, always, {4}},
    {{"specimen", text, d::none, "The study's [[holes]], [[cuts]], [[notches]], [[regions]] and [[gauges]], as one JSON object."},
     none, {}, in_spec | holds_tables, always, {4}},
    {{"hole_radius", number, d::length, "For the formulas of a specimen or of phases, so that a sweep can vary its shape or its loads.", {}, {"Hole radius", "r"}},
     none, not_negative, in_seed | shapes_specimen, in_formula<0>, {4}},
    {{"length_1", number, d::length, "Another such."}, none, any_sign, in_seed | shapes_specimen, in_formula<1>, {4}},
    {{"length_2", number, d::length, "Another such."}, none, any_sign, in_seed | shapes_specimen, in_formula<2>, {4}},
    {{"angle_1", number, d::angle, "Another such."}, none, any_sign, in_seed, in_formula<3>, {4}},
    {{"factor_1", number, d::none, "Another such. A formula can give it any unit, as in \"factor_1 * 1 MPa\"."}, none, any_sign, in_seed, in_formula<4>, {4}},
    {{"factor_2", number, d::none, "Another such."}, none, any_sign, in_seed, in_formula<5>, {4}},

    // Material
    {{"youngs_modulus", number, d::stress, "The mean E.", {}, {"Young's modulus", "E"}}, mean_of_map(modulus, snow::youngs_modulus, quantity_text(snow::youngs_modulus, d::stress)), positive, in_spec | of_phase, always},
    {{"poissons_ratio", number, d::none, "ν. Any but 1/3 in plane stress, and 1/4 in plane strain and 3D, takes about twice as long.", {}, {"Poisson's ratio", "ν"}},
     {"1/3 in 2D, and 1/4 in 3D", [](Draft& p) { return 1 / (p.number("dimensions") + 1); }}, {0, 0.45}, in_spec | of_phase, always, {7, canonical(1.0 / 3), 0.25}},
    {{"density", number, d::density, "The mean ρ.", {}, {"Density", "ρ"}}, mean_of_map(density, snow::density, quantity_text(snow::density, d::density)), positive, in_spec | of_phase, always},
    {{"fracture_energy", number, d::energy_per_area, "G. Give this, fracture_toughness or critical_stretch.", {}, {"Fracture energy", "G"}},
     {quantity_text(snow::fracture_energy, d::energy_per_area)}, positive, of_phase, always},
    {{"fracture_toughness", number, d::toughness, "K_c, such as \"4 MPa*m^0.5\". It is √(E G) in plane stress, and √(E G/(1 − ν²)) in plane strain and 3D.", {}, {"Fracture toughness", "Kc"}},
     {"from fracture_energy"}, positive, of_phase, always, {7}},
    {{"critical_stretch", number, d::none, "The mean stretch at which a brittle bond breaks. A softening bond takes the same energy."},
     {"from fracture_energy"}, {1e-7, 1}, in_spec | of_phase, always},
    {{"horizon", number, d::length, "δ, the reach of a bond.", {}, {"Horizon", "δ"}}, 
     {quantity_text(snow::horizon, d::length) + ", or from the tensile_strength of brittle bonds"}, positive, in_spec, always},
    {{"softening", text, d::none, "How a bond loses its strength: at once, or along one of these curves."},
     choice("brittle"), {}, in_spec | of_phase, always, {3, std::string("brittle")}},
    {{"tensile_strength", number, d::stress, "What a plain bar carries. Softening needs it. With brittle bonds it sets the horizon, or else the fracture energy.", {}, {"Tensile strength", "ft"}},
     mean_of_map(tensile_strength, {}, "none"), positive, in_spec | of_phase, always, {3}},
    {{"crack_closure", flag, d::none, "A damaged or broken bond carries compression at its full stiffness."},
     preset(true), {}, in_spec, always, {3, false}},
    {{"crushing_stretch", number, d::none, "The mean shortening at which a bond breaks, as a share of its length."},
     none, {1e-7, 0.25}, in_spec | of_phase, always, {4}},
    {{"compressive_strength", number, d::stress, "What a plain block carries. With it, a node fails in shear at an envelope, and sideways swelling does not crack.", {}, {"Compressive strength", "fc"}},
     mean_of_map(compressive_strength, {}, "none"), positive, in_spec | of_phase, always, {7}},
    {{"friction_angle", number, d::angle, "φ of Mohr and Coulomb's envelope.", {}, {"Friction angle", "φ"}},
     {"30 deg, with a compressive_strength and no confining_pressure"}, {0, 70 * std::numbers::pi / 180 + 1e-11}, in_spec | of_phase, always, {7}},
    {{"hoek_brown_m", number, d::none, "Or the m of Hoek and Brown's.", {}, {"Hoek and Brown's constant", "mi"}}, none, {1, 60}, in_spec | of_phase, always, {7}},
    {{"shear_fracture_energy", number, d::energy_per_area, "What a shear band takes as it loses its cohesion, without confinement.", {}, {"Energy of a shear band"}},
     {"G (fc/ft)², but at least 6 δ fc²/E"}, positive, in_spec | of_phase, always, {7}},
    {{"crack_friction", number, d::none, "The coefficient of friction of closed cracks and shear bands. With it, a notch is a closed crack.", {}, {"Friction of cracks", "μ"}},
     none, {0, 1.2}, in_spec | of_phase, always, {7}},

    // Disorder
    {{"alpha", number, d::none, "The modulus's disorder: the deviation of its logarithm if it is log-normal, and √ln(1 + cv²) for any marginal.", {}, {"Disorder", "α"}},
     usual_alpha(modulus), {0, 5}, shapes_sample | of_field, always},
    {{"cv", number, d::none, "The modulus's coefficient of variation. Give this or alpha.", {}, {"Coefficient of variation", "CV"}},
     usual_cv(modulus), {0, 1e5}, of_field, always},
    {{"density_alpha", number, d::none, "As alpha, for the density."}, usual_alpha(density), {0, 5}, shapes_sample | of_field, always},
    {{"density_cv", number, d::none, "As cv, for the density."}, usual_cv(density), {0, 1e5}, of_field, always},
    {{"critical_stretch_alpha", number, d::none, "As alpha, for the critical stretch."},
     usual_alpha(critical_stretch), {0, 5}, shapes_sample | of_field, always},
    {{"critical_stretch_cv", number, d::none, "As cv, for the critical stretch."},
     usual_cv(critical_stretch), {0, 1e5}, of_field, always},
    {{"tensile_strength_alpha", number, d::none, "As alpha, for the strength of softening bonds.", {}, {"Disorder of the strength"}},
     usual_alpha(tensile_strength), {0, 5}, shapes_sample | of_field, always, {3, 0.0}},
    {{"tensile_strength_cv", number, d::none, "As cv, for that strength."},
     usual_cv(tensile_strength), {0, 1e5}, of_field, always, {3, 0.0}},
    {{"compressive_strength_alpha", number, d::none, "As alpha, for the compressive strength.", {}, {"Disorder of the compressive strength"}},
     usual_alpha(compressive_strength), {0, 5}, shapes_sample | of_field, always, {7, 0.0}},
    {{"compressive_strength_cv", number, d::none, "As cv, for that strength."},
     usual_cv(compressive_strength), {0, 1e5}, of_field, always, {7, 0.0}},
    {{"modulus_exponent", number, d::none, "Gibson and Ashby's g: the modulus goes as the density to this power. That sets alpha for a random density, and applies a density_map to a modulus that has no map of its own."},
     none, {-10, 10}, shapes_sample | of_field, uneven_density},
    {{"critical_stretch_exponent", number, d::none, "Their h, likewise. It sets critical_stretch_alpha."},
     none, {-10, 10}, shapes_sample | of_field, uneven_density},
    {{"tensile_strength_exponent", number, d::none, "The same for the strength. It sets tensile_strength_alpha."},
     none, {-10, 10}, shapes_sample | of_field, uneven_density, {3}},
    {{"compressive_strength_exponent", number, d::none, "The same for the compressive strength."},
     none, {-10, 10}, shapes_sample | of_field, uneven_density, {7}},
    {{"marginal", text, d::none, "The distribution of each random property.",
      {"log-normal", "weibull", "gamma", "uniform", "two-phase", "empirical"}},
     choice("log-normal"), {}, shapes_sample | of_field, disordered},
    {{"phase_fraction", number, d::none, "The weak phase's share of the volume."},
     preset(0.5), {1e-6, 1 - 1e-6}, shapes_sample | of_field, two_phase},
    {{"marginal_samples", file, d::none, "Measured values, in any unit, of the modulus; or of the density if an exponent is given."},
     none, {}, shapes_sample | lists_samples, empirical},
    {{"correlation", text, d::none, "How the correlation falls with distance.", {"exponential", "gaussian", "matern"}},
     choice("exponential"), {}, shapes_sample | of_field, disordered},
    {{"correlation_length", number, d::length, "λ.", {}, {"Correlation length", "λ"}}, same_as("horizon"), positive, of_field, disordered},
    {{"correlation_length_x", number, d::length, "λ along x."}, same_as("correlation_length"), positive, shapes_sample | of_field, disordered},
    {{"correlation_length_y", number, d::length, "λ along y."}, same_as("correlation_length"), positive, shapes_sample | of_field, disordered},
    {{"correlation_length_z", number, d::length, "λ through the thickness."},
     if_solid(same_as("correlation_length")), positive, shapes_sample | of_field, disordered_3d},
    {{"matern_nu", number, d::none, "The smoothness ν."}, preset(1.0), {0.2, 30}, shapes_sample | of_field, matern},
    {{"correlation_of", text, d::none, "What has that correlation: the underlying field, or the property (the density if it is random, else the modulus, the critical stretch or the strength).",
      {"gaussian-field", "property"}}, choice("gaussian-field"), {}, shapes_sample | of_field, disordered},
    {{"bond_deletion", number, d::none, "The probability that a bond is missing from the start."},
     preset(0.0), {0, 0.99}, shapes_sample, always},
    {{"modulus_map", file, d::none, "Factors on youngs_modulus, stretched over the sample. Zero is a pore."},
     none, {}, in_spec, always},
    {{"density_map", file, d::none, "The same for the density."}, none, {}, in_spec, always},
    {{"critical_stretch_map", file, d::none, "The same for the critical stretch."}, none, {}, in_spec, always},
    {{"tensile_strength_map", file, d::none, "The same for the strength of softening bonds."}, none, {}, in_spec, always, {3}},
    {{"compressive_strength_map", file, d::none, "The same for the compressive strength."}, none, {}, in_spec, always, {7}},
    {{"normalise_modulus_map", flag, d::none, "Divide the map by the mean of its solid, so that youngs_modulus is the mean however the map was saved."},
     preset(false), {}, in_spec, modulus_mapped, {2, false}},
    {{"normalise_density_map", flag, d::none, "The same for the density."}, preset(false), {}, in_spec, density_mapped, {2, false}},
    {{"normalise_critical_stretch_map", flag, d::none, "The same for the critical stretch."},
     preset(false), {}, in_spec, stretch_mapped, {2, false}},
    {{"normalise_tensile_strength_map", flag, d::none, "The same for the strength."},
     preset(false), {}, in_spec, strength_mapped, {3, false}},
    {{"normalise_compressive_strength_map", flag, d::none, "The same for the compressive strength."},
     preset(false), {}, in_spec, compressive_mapped, {7, false}},
    {{"modulus_map_unit", number, d::stress, "The map holds moduli in this unit, such as \"MPa\", instead of factors. In a picture it is the modulus of white."},
     none, positive, in_spec | names_unit, modulus_mapped, {2}},
    {{"density_map_unit", number, d::density, "The same for the density."}, none, positive, in_spec | names_unit, density_mapped, {2}},
    {{"tensile_strength_map_unit", number, d::stress, "The same for the strength."}, none, positive, in_spec | names_unit, strength_mapped, {3}},
    {{"compressive_strength_map_unit", number, d::stress, "The same for the compressive strength."}, none, positive, in_spec | names_unit, compressive_mapped, {7}},
    {{"map_pores", text, d::none, "Resolved, a cell is a pore if most of it is, and solid otherwise. Averaged, its share of solid scales its modulus, density and strength.", {"resolved", "averaged"}},
     {"resolved, but averaged if a map's typical pores or struts are thinner than a cell", usual_map_pores}, {}, in_spec | follows_size, mapped, {6, std::string("resolved")}},

    // Phases
    {{"bond_rule", text, d::none, "A bond takes the mean of its two ends, as in the paper, or has all that it runs through in series.", {"ends", "series"}},
     {"ends, but series with phases", [](Draft& p) { return Value(has_phases(p) ? "series" : "ends"); }}, {}, in_spec, always, {7, std::string("ends")}},
    {{"phases", text, d::none, "The study's [[phases]] and [[interfaces]], as one JSON object."}, none, {}, in_spec | holds_tables, always, {7}},
    {{"phase_map", file, d::none, "The label of each pixel's phase, stretched over the sample. Zero is a pore unless a phase has it."},
     none, {}, in_spec | holds_labels, always, {7}},
    {{"microstructure", text, d::none, "Each realization gets round aggregates in mortar, or Voronoi grains.", {"none", "aggregates", "grains"}},
     choice("none"), {}, shapes_sample, always, {7, std::string("none")}},
    {{"grain_size", number, d::length, "The diameter of the largest aggregate, or of a ball or a disc that is as large as the mean grain.", {}, {"Grain size", "d"}},
     {"none; a microstructure needs it", needed_grain_size}, positive, shapes_sample, grained, {7}},
    {{"smallest_grain_size", number, d::length, "The diameter of the smallest aggregate. Finer ones belong to the mortar."},
     with_aggregates_only("grain_size/4", [](Draft& p) { return p.number("grain_size") / 4; }), positive, shapes_sample, with_aggregates, {7}},
    {{"aggregate_fraction", number, d::none, "The aggregates' share of the volume, or in 2D of the area."},
     with_aggregates_only("0.4", [](Draft&) { return 0.4; }), {0, 0.45}, shapes_sample, with_aggregates, {7}},
    {{"swept_1", number, d::none, "The first list of values in a table of [[phases]] or [[interfaces]], in the unit that firn check names."},
     none, any_sign, derives_others, in_formula<6>, {7}},
    {{"swept_2", number, d::none, "The second such list."}, none, any_sign, derives_others, in_formula<7>, {7}},
    {{"swept_3", number, d::none, "The third."}, none, any_sign, derives_others, in_formula<8>, {7}},

    // Loading
    {{"loading", text, d::none, "Quasi-static loading gives the rate-independent strength. Elastic loading is one solve, in which nothing breaks.", {"dynamic", "quasi-static", "elastic"}},
     choice("dynamic"), {}, in_spec, always},
    {{"velocity", number, d::velocity, "Of the part that the machine moves, such as the top grip.", {}, {"Velocity", "v"}}, by_test, positive, in_spec | follows_size, dynamic},
    {{"ramp_time", number, d::time, "The time in which that velocity is reached."}, by_test, not_negative, in_spec | follows_size, dynamic},
    {{"head_start", flag, d::none, "One elastic solve replaces the steps up to nine tenths of the first damage, where the sample allows it."},
     {"true with fast stepping, unless a ramp_time is given", [](Draft& p) { return Value(p.is("stepping", "fast") && !p.given("ramp_time")); }}, {}, in_spec | follows_size, dynamic, {9, false}},
    {{"grips", text, d::none, "Clamped grips also stop sideways motion, and tend to break the corners first.", {"sliding", "clamped"}},
     choice("sliding"), {}, in_spec, always},
    {{"platens", text, d::none, "Rough platens also stop sideways motion.", {"sliding", "rough"}},
     choice("sliding"), {}, in_spec, always, {4}},
    {{"confining_pressure", number, d::stress, "It acts on the sides of a triaxial sample, and on its ends until the drive sets off.", {}, {"Confining pressure", "σ₃"}},
     preset(0.0, d::stress), not_negative, in_spec, always, {7}},
    {{"normal_stress", number, d::stress, "It presses a layer while that is sheared, or pulls it if negative.", {}, {"Normal stress", "σ"}},
     preset(0.0, d::stress), any_sign, in_spec, always, {4}},
    {{"loading_angle", number, d::angle, "Or the angle of the whole load to the layer: 0 shears it, 90° presses it, and −90° pulls it."},
     preset(0.0, d::angle), {-right_angle, right_angle}, in_spec, always, {4}},
    {{"duration", number, d::time, "How long an impact is followed."}, by_test, positive, in_spec, impact, {4}},
    {{"unbreakable_grips", flag, d::none, "Bonds to the nodes of grips, platens or plates never break."},
     {"whether tensile_strength is given", [](Draft& p) { return Value(!is_missing(p["tensile_strength"])); }}, {}, in_spec, always},
    {{"stop_displacement", number, d::length, "Load to this displacement, instead of stopping at failure."},
     none, positive, in_spec | follows_size, always},
    {{"displacement_path", text, d::none, "Or load, unload and reload through these displacements, such as \"0.05 mm, 0 mm, 0.1 mm\"."},
     none, {}, in_spec | holds_path | follows_size, always, {8}},
    {{"gravity", number, d::acceleration, "It pulls against y, from before the test. In a custom specimen that nothing else loads, it is what rises.", {}, {"Gravity", "g"}},
     preset(0.0, d::acceleration), not_negative, in_spec, always, {8, 0.0}},
    {{"max_strain", number, d::none, "Give up at this strain."},
     {"10 critical_stretch, or beyond stop_displacement and the opening of a softening crack"}, {Range::positive, 1e3}, in_spec | follows_size, always},
    {{"max_steps", integer, d::none, "Give up after this many steps."}, preset(1e8), {1, 1e12}, in_spec, always},

    // Numerics
    {{"m", number, d::none, "The horizon over the lattice spacing; at most 12 in 3D.", {}, {"Horizon over spacing", "m"}},
     preset(4.0), {2, 32}, in_spec, always},
    {{"partial_volumes", flag, d::none, "Weight each neighbour by the exact share of its cell inside the horizon."},
     preset(true), {}, in_spec, always},
    {{"surface_correction", flag, d::none, "Stiffen the nodes near the free sides for the bonds that they lack."},
     preset(false), {}, in_spec, always},
    {{"pore_correction", flag, d::none, "The same for the nodes near a map's pores."},
     {"whether a map or a phase has pores, and they are resolved", has_resolved_pores}, {}, in_spec | follows_size, porous, {7, false}},
    {{"precision", text, d::none, "Of the solver's arithmetic. An extreme contrast in the modulus always gets double, and so does a very large softening sample in quasi-static loading.", {"single", "double"}}, choice("single"), {}, in_spec, always},
    {{"stepping", text, d::none, "Fast steps are nearly as long as the sample allows. Conservative ones are provably stable, and take two to five times as long in dynamic loading.", {"fast", "conservative"}},
     {"fast, but conservative in an impact, or if velocity is over 0.1 critical_stretch √(E/ρ)", usual_stepping}, {}, in_spec | follows_size, always, {5, std::string("conservative")}},
    {{"linear_bonds", flag, d::none, "A bond's stretch is linear in the displacements, which is quicker. A sample that is pressed, preloaded or uneven, or proves to turn too far, keeps the exact stretch."},
     {"true if bonds take damage at a stretch of 0.002 or less", has_small_stretches}, {}, in_spec, may_be_linear, {9, false}},
    {{"crack_window", flag, d::none, "Most iterations work only on the part in which a crack grows, where that is small. The whole sample is still brought into balance."},
     preset(true), {}, in_spec, on_static_path, {9, false}},
    {{"skip_voids", flag, d::none, "The solver leaves out large voids, which changes only the rounding."},
     preset(true), {}, in_spec, may_have_voids, {9, false}},
    {{"recognise_test", flag, d::none, "A custom specimen that is a bar, a block, a layer, a disc or a beam is loaded and judged as that named test is. Without this, it gets the slower method that suits any shape."},
     preset(true), {}, in_spec, no_impact, {7, false}},
    {{"generator", text, d::none, "With randomization, a realization is the same continuous field at every m.",
      {"circulant", "randomization"}}, choice("circulant"), {}, in_spec, disordered},
    {{"modes", integer, d::none, "The number of random waves."}, preset(1000.0), {1, 1e6}, in_spec, randomized},

    // What the lattice makes of the geometry
    {{"columns", integer, d::none, "Nodes along x; in a beam or a disc, an even number."},
     {"", [](Draft& p) { return nearest_count(p, "width", 1); }}, {}, in_spec | read_only, always},
    {{"rows", integer, d::none, "Nodes along y, an even number."},
     {"", [](Draft& p) { return nearest_count(p, "height", 2); }}, {}, in_spec | read_only, always},
    {{"layers", integer, d::none, "Nodes along z."},
     {"", [](Draft& p) { return solid(p) ? nearest_count(p, "thickness", 1) : 1.0; }}, {}, in_spec | read_only, always},
    {{"actual_width", number, d::length, "The width that the lattice has."}, length_of("columns"), {}, read_only, always},
    {{"actual_height", number, d::length, "The height that it has."}, length_of("rows"), {}, read_only, always},
    {{"actual_thickness", number, d::length, "The thickness that it has."}, if_solid(length_of("layers")), {}, read_only, in_3d},
    {{"plate_thickness", number, d::length, "The thickness for which its forces are given."},
     {"", [](Draft& p) { return solid(p) ? Value() : p["thickness"]; }}, {}, in_spec | read_only, in_2d, {1}},
    {{"actual_span", number, d::length, "The span that it has."}, on_lattice("span"), {}, in_spec | read_only, always, {1}},
    {{"actual_load_span", number, d::length, "The load span that it has."}, on_lattice("load_span"), {}, in_spec | read_only, always, {1}},
    {{"notch_ratio", number, d::none, "notch_depth over height, by which similar beams can be grouped.", {}, {"Relative notch depth", "a/D"}},
     {"", [](Draft& p) { return p.number("notch_depth") / p.number("height"); }}, {}, read_only, always, {1}},
    {{"actual_notch_offset", number, d::length, "The notch offset that it has."},
     on_lattice("notch_offset"), {}, in_spec | read_only, notched_beam, {1}},
    {{"specimen_values", text, d::none, "The parameters that the specimen's formulas use, as one JSON object."},
     {"", specimen_values}, {}, in_spec | read_only, always, {4}},
    {{"first_notch", number, d::length, "The length of the specimen's first notch, or zero without one."},
     by_test, {}, in_spec | read_only, always, {4}},

    // What the lattice makes of the material
    {{"onset_stretch", number, d::none, "The mean stretch at which a bond begins to soften."},
     {}, {}, in_spec | read_only | of_phase, softening, {3}},
    {{"phase_values", text, d::none, "The material of each phase and interface, as one JSON object."},
     {}, {}, in_spec | read_only, always, {7}},
  };
  // clang-format on
  return table;
}

}  // namespace firn::model
