#include <numbers>

#include "model/parameters/parameters.hpp"

namespace firn::sweep {
namespace {

using enum Column::Kind;
using enum Parameter::Use;
using Scope = Parameter::Scope;
using namespace std::string_literals;
namespace d = dimension;

constexpr double positive = Parameter::positive;
constexpr double huge = 1e15;
constexpr double right_angle = std::numbers::pi / 2 + 1e-11;
constexpr unsigned shapes_sample = in_spec | in_seed;
constexpr std::monostate derived;

constexpr Scope always;
constexpr Scope in_3d{[](const Record& p) { return p.number("dimensions") == 3; }, "dimensions = 3"};
constexpr Scope notched{[](const Record& p) { return p.number("notch_half_length") > 0; },
                        "a notch_half_length"};
constexpr Scope dynamic{[](const Record& p) { return p.is("loading", "dynamic"); }, "loading = \"dynamic\""};
constexpr Scope random{has_field, "disorder, such as alpha > 0"};
constexpr Scope random_3d{[](const Record& p) { return has_field(p) && in_3d.holds(p); },
                          "disorder and dimensions = 3"};
constexpr Scope two_phase{[](const Record& p) { return has_field(p) && p.is("marginal", "two-phase"); },
                          "disorder and marginal = \"two-phase\""};
constexpr Scope empirical{[](const Record& p) { return p.is("marginal", "empirical"); },
                          "marginal = \"empirical\""};
constexpr Scope matern{[](const Record& p) { return has_field(p) && p.is("correlation", "matern"); },
                       "disorder and correlation = \"matern\""};
constexpr Scope randomized{[](const Record& p) { return has_field(p) && p.is("generator", "randomization"); },
                           "disorder and generator = \"randomization\""};
constexpr Scope random_density{[](const Record& p) { return p.number("density_alpha") > 0; },
                               "a random density, such as density_alpha > 0"};

}  // namespace

bool has_field(const Record& point) {
  return point.number("alpha") > 0 || point.number("density_alpha") > 0 ||
         point.number("critical_stretch_alpha") > 0;
}

std::span<const Parameter> parameters() {
  // clang-format off
  static const Parameter table[] = {
    // Geometry
    {{"dimensions", integer, d::none, "2 is plane stress."}, 2.0, "", 2, 3, shapes_sample, always},
    {{"size", number, d::length, "The side of a square or a cube. It stands in for a missing width, height or thickness."},
     derived, "100 mm", positive, huge, derives_others, always},
    {{"width", number, d::length, "Across the load."}, derived, "size", positive, huge, in_seed, always},
    {{"height", number, d::length, "Along the load, grips included."}, derived, "size", positive, huge, in_seed, always},
    {{"thickness", number, d::length, "Along z."}, derived, "size", positive, huge, in_seed, in_3d},
    {{"notch_half_length", number, d::length, "The a of fracture mechanics: half a centre notch, or the whole depth of an edge notch."},
     0.0, "", 0, huge, shapes_sample, always},
    {{"notch_position", text, d::none, "At mid-height; an edge notch opens on the left side.", {"centre", "edge"}},
     "centre"s, "", 0, 0, shapes_sample, notched},
    {{"notch_angle", number, d::angle, "Anticlockwise from the x axis."},
     0.0, "", -right_angle, right_angle, shapes_sample, notched},

    // Material
    {{"youngs_modulus", number, d::stress, "The mean E."}, 3e6, "", positive, huge, in_spec, always},
    {{"density", number, d::density, "The mean ρ."}, 200.0, "", positive, huge, in_spec, always},
    {{"fracture_energy", number, d::energy_per_area, "G. Give this or critical_stretch."},
     derived, "0.4 J/m²", positive, huge, derives_others, always},
    {{"critical_stretch", number, d::none, "The mean stretch at which a bond breaks."},
     derived, "from fracture_energy", 1e-7, 1, in_spec, always},
    {{"horizon", number, d::length, "δ, the reach of a bond."}, 0.004, "", positive, huge, in_spec, always},

    // Disorder
    {{"alpha", number, d::none, "The modulus's disorder: the deviation of its logarithm if it is log-normal, and √ln(1 + cv²) for any marginal."},
     derived, "0", 0, 5, shapes_sample, always},
    {{"cv", number, d::none, "The modulus's coefficient of variation. Give this or alpha."},
     derived, "from alpha", 0, 1e5, derives_others, always},
    {{"density_alpha", number, d::none, "As alpha, for the density."}, derived, "0", 0, 5, shapes_sample, always},
    {{"density_cv", number, d::none, "As cv, for the density."},
     derived, "from density_alpha", 0, 1e5, derives_others, always},
    {{"critical_stretch_alpha", number, d::none, "As alpha, for the critical stretch."},
     derived, "0", 0, 5, shapes_sample, always},
    {{"critical_stretch_cv", number, d::none, "As cv, for the critical stretch."},
     derived, "from critical_stretch_alpha", 0, 1e5, derives_others, always},
    {{"modulus_exponent", number, d::none, "Gibson and Ashby's g: the modulus goes as the random density to this power. It sets alpha."},
     derived, "none", -10, 10, shapes_sample, random_density},
    {{"critical_stretch_exponent", number, d::none, "Their h, likewise. It sets critical_stretch_alpha."},
     derived, "none", -10, 10, shapes_sample, random_density},
    {{"marginal", text, d::none, "The distribution of each random property.",
      {"log-normal", "weibull", "gamma", "uniform", "two-phase", "empirical"}},
     "log-normal"s, "", 0, 0, shapes_sample, random},
    {{"phase_fraction", number, d::none, "The weak phase's share of the volume."},
     0.5, "", 1e-6, 1 - 1e-6, shapes_sample, two_phase},
    {{"marginal_samples", file, d::none, "Measured values, in any unit, of the modulus; or of the density if an exponent is given."},
     derived, "none", 0, 0, shapes_sample, empirical},
    {{"correlation", text, d::none, "How the correlation falls with distance.", {"exponential", "gaussian", "matern"}},
     "exponential"s, "", 0, 0, shapes_sample, random},
    {{"correlation_length", number, d::length, "λ."}, derived, "horizon", positive, huge, derives_others, random},
    {{"correlation_length_x", number, d::length, "λ across the load."},
     derived, "correlation_length", positive, huge, shapes_sample, random},
    {{"correlation_length_y", number, d::length, "λ along the load."},
     derived, "correlation_length", positive, huge, shapes_sample, random},
    {{"correlation_length_z", number, d::length, "λ through the thickness."},
     derived, "correlation_length", positive, huge, shapes_sample, random_3d},
    {{"matern_nu", number, d::none, "The smoothness ν."}, 1.0, "", 0.2, 30, shapes_sample, matern},
    {{"correlation_of", text, d::none, "What has that correlation: the underlying field, or the property (the density if it is random, else the modulus, else the critical stretch).",
      {"gaussian-field", "property"}}, "gaussian-field"s, "", 0, 0, shapes_sample, random},
    {{"bond_deletion", number, d::none, "The probability that a bond is missing from the start."},
     0.0, "", 0, 0.99, shapes_sample, always},
    {{"modulus_map", file, d::none, "Factors on youngs_modulus, stretched over the sample. Zero is a pore."},
     derived, "none", 0, 0, in_spec, always},
    {{"density_map", file, d::none, "The same for the density."}, derived, "none", 0, 0, in_spec, always},
    {{"critical_stretch_map", file, d::none, "The same for the critical stretch."}, derived, "none", 0, 0, in_spec, always},

    // Loading
    {{"loading", text, d::none, "Quasi-static loading gives the rate-independent strength.", {"dynamic", "quasi-static"}},
     "dynamic"s, "", 0, 0, in_spec, always},
    {{"velocity", number, d::velocity, "Of the top grip."},
     derived, "0.02 critical_stretch √(E/ρ)", positive, huge, in_spec, dynamic},
    {{"ramp_time", number, d::time, "The time in which it reaches that velocity."},
     derived, "2 height/√(E/ρ)", 0, huge, in_spec, dynamic},
    {{"grips", text, d::none, "Clamped grips also stop sideways motion, and tend to break the corners first.", {"sliding", "clamped"}},
     "sliding"s, "", 0, 0, in_spec, always},
    {{"unbreakable_grips", flag, d::none, "Bonds to grip nodes never break."}, false, "", 0, 0, in_spec, always},
    {{"stop_displacement", number, d::length, "Pull to this displacement, instead of stopping at failure."},
     derived, "none", positive, huge, in_spec, always},
    {{"max_strain", number, d::none, "Give up at this strain."},
     derived, "10 critical_stretch, or beyond stop_displacement", positive, 1e3, in_spec, always},
    {{"max_steps", integer, d::none, "Give up after this many steps."}, 1e8, "", 1, 1e12, in_spec, always},

    // Numerics
    {{"m", number, d::none, "The horizon over the lattice spacing; at most 12 in 3D."}, 4.0, "", 2, 32, in_spec, always},
    {{"partial_volumes", flag, d::none, "Weight each neighbour by the exact share of its cell inside the horizon."},
     true, "", 0, 0, in_spec, always},
    {{"surface_correction", flag, d::none, "Stiffen the nodes near the free sides for the bonds that they lack."},
     false, "", 0, 0, in_spec, always},
    {{"precision", text, d::none, "Of the solver's arithmetic.", {"single", "double"}}, "single"s, "", 0, 0, in_spec, always},
    {{"generator", text, d::none, "With randomization, a realization is the same continuous field at every m.",
      {"circulant", "randomization"}}, "circulant"s, "", 0, 0, in_spec, random},
    {{"modes", integer, d::none, "The number of random waves."}, 1000.0, "", 1, 1e6, in_spec, randomized},

    // What the lattice makes of the geometry
    {{"columns", integer, d::none, "Nodes along x."}, derived, "", 0, 0, in_spec | read_only, always},
    {{"rows", integer, d::none, "Nodes along y, an even number."}, derived, "", 0, 0, in_spec | read_only, always},
    {{"layers", integer, d::none, "Nodes along z."}, derived, "", 0, 0, in_spec | read_only, always},
    {{"actual_width", number, d::length, "The width that the lattice has."}, derived, "", 0, 0, read_only, always},
    {{"actual_height", number, d::length, "The height that it has."}, derived, "", 0, 0, read_only, always},
    {{"actual_thickness", number, d::length, "The thickness that it has."}, derived, "", 0, 0, read_only, in_3d},
  };
  // clang-format on
  return table;
}

}  // namespace firn::sweep
