#include "model/parameters/point.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <stdexcept>

#include "model/parameters/parameters.hpp"
#include "model/solver/stencil.hpp"

namespace firn::sweep {
namespace {

void fill(Record& point, std::string_view name, double value) {
  if (!point.has(name)) point.set(name, canonical(value));
}

void refuse_both(const Record& point, std::string_view first, std::string_view second) {
  if (!point.has(first) || !point.has(second)) return;
  throw std::invalid_argument(fmt::format("{} and {} each decide the other; give only one", first, second));
}

std::string length_text(double value) { return quantity_text(value, dimension::length); }

double wave_speed_of(const Record& point) {
  return std::sqrt(point.number("youngs_modulus") / point.number("density"));
}

void resolve_geometry(Record& point) {
  const bool solid = point.number("dimensions") == 3;
  if (solid && !point.has("size") && !point.has("thickness") && (point.has("width") || point.has("height"))) {
    throw std::invalid_argument(
        "dimensions = 3 needs a thickness beside the width and height, such as \"20 mm\"");
  }
  const double size = point.number_or("size", 0.1);
  fill(point, "width", size);
  fill(point, "height", size);
  if (solid) fill(point, "thickness", size);
  if (point["width"] == point["height"]) fill(point, "size", point.number("width"));

  const double spacing = point.number("horizon") / point.number("m");
  const auto nearest = [&](const char* name, double multiple) {
    return multiple * std::round(canonical(point.number(name) / spacing / multiple));
  };
  point.set("columns", nearest("width", 1));
  point.set("rows", nearest("height", 2));
  point.set("layers", solid ? nearest("thickness", 1) : 1.0);
  fill(point, "actual_width", point.number("columns") * spacing);
  fill(point, "actual_height", point.number("rows") * spacing);
  if (solid) fill(point, "actual_thickness", point.number("layers") * spacing);
}

void resolve_material(Record& point) {
  refuse_both(point, "fracture_energy", "critical_stretch");
  const double stretch_of_unit_energy =
      solver::critical_stretch_for(static_cast<int>(point.number("dimensions")), 1.0,
                                   point.number("youngs_modulus"), point.number("horizon"));
  if (!point.has("critical_stretch")) {
    fill(point, "fracture_energy", 0.4);
    fill(point, "critical_stretch", stretch_of_unit_energy * std::sqrt(point.number("fracture_energy")));
  }
  fill(point, "fracture_energy", std::pow(point.number("critical_stretch") / stretch_of_unit_energy, 2));
}

void resolve_disorder(Record& point, const spec::MapSource& files) {
  const bool empirical = point.is("marginal", "empirical");
  if (empirical && !point.has("marginal_samples")) {
    throw std::invalid_argument("marginal = \"empirical\" needs marginal_samples, a file of measured values");
  }
  for (const spec::PropertyNames& names : spec::properties) {
    refuse_both(point, names.alpha, names.cv);
    for (const char* spread : {names.alpha, names.cv}) {
      refuse_both(point, names.exponent, spread);
      if (empirical && point.has(spread)) {
        throw std::invalid_argument(
            fmt::format("an empirical marginal has its samples' own spread; remove {}", spread));
      }
    }
    if (point.has(names.cv)) fill(point, names.alpha, field::alpha_from_cv(point.number(names.cv)));
  }
  const spec::Marginals marginals = spec::marginals_of(point, files);
  for (std::size_t i = 0; i < marginals.size(); ++i) {
    const spec::PropertyNames& names = spec::properties[i];
    if (!point.has(names.alpha)) {
      const double cv = marginals[i] ? field::coefficient_of_variation(*marginals[i]) : 0;
      if (!std::isfinite(cv)) {
        throw std::invalid_argument(
            fmt::format("{} gives an infinite variance; bring it nearer to zero", names.exponent));
      }
      fill(point, names.alpha, field::alpha_from_cv(cv));
    }
    fill(point, names.cv, field::cv_from_alpha(point.number(names.alpha)));
  }
  fill(point, "correlation_length", point.number("horizon"));
  fill(point, "correlation_length_x", point.number("correlation_length"));
  fill(point, "correlation_length_y", point.number("correlation_length"));
  if (point.number("dimensions") == 3)
    fill(point, "correlation_length_z", point.number("correlation_length"));
}

void resolve_loading(Record& point) {
  const double stretch = point.number("critical_stretch");
  if (point.is("loading", "dynamic")) {
    const double wave_speed = wave_speed_of(point);
    fill(point, "velocity", 0.02 * stretch * wave_speed);
    fill(point, "ramp_time", 2 * point.number("actual_height") / wave_speed);
  }
  const double m = point.number("m");
  const double gauge =
      std::max(1.0, point.number("rows") - 2 * solver::grip_rows(m)) * point.number("horizon") / m;
  fill(point, "max_strain", std::max(10 * stretch, 2 * point.number_or("stop_displacement", 0) / gauge));
}

void check_notch(const Record& point) {
  const double length = point.number("notch_half_length");
  const double angle = point.number("notch_angle");
  const bool edge = point.is("notch_position", "edge");
  const double across = point.number("actual_width") / (edge ? 1 : 2);
  if (length * std::cos(angle) >= across * (1 - 1e-9)) {
    throw std::invalid_argument(
        fmt::format("the notch is as wide as the sample or wider; make notch_half_length less than {}, or "
                    "drop such points with "
                    "only = [\"width > {}notch_half_length\"]",
                    length_text(across / std::cos(angle)), edge ? "" : "2 * "));
  }
  if (length * std::abs(std::sin(angle)) >= point.number("actual_height") / 2 - point.number("horizon")) {
    throw std::invalid_argument("the inclined notch reaches into a grip; shorten it, or reduce notch_angle");
  }
}

std::uint64_t split_mix(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

}  // namespace

Record resolve_point(Record given, const spec::MapSource& files) {
  for (const Parameter& parameter : parameters()) {
    if (!is_missing(parameter.preset) && !given.has(parameter.column.name))
      given.set(parameter.column.name, parameter.preset);
  }
  resolve_geometry(given);
  resolve_material(given);
  resolve_disorder(given, files);
  resolve_loading(given);
  return given;
}

void check_point(const Record& point) {
  const double horizon = point.number("horizon");
  const double m = point.number("m");
  const bool solid = point.number("dimensions") == 3;
  if (solid && m > 12)
    throw std::invalid_argument("in 3D, m may be 12 at most, which is 9,000 bonds a node; lower m");
  if (point.number("rows") < 3 * solver::grip_rows(m)) {
    throw std::invalid_argument(
        fmt::format("the height of {} leaves no room between the grips; make it {} (three horizons) or more",
                    length_text(point.number("height")), length_text(3 * horizon)));
  }
  if (point.number("columns") < std::round(m) || (solid && point.number("layers") < std::round(m))) {
    throw std::invalid_argument(fmt::format(
        "the sample is thinner than the horizon of {}; enlarge it, or reduce horizon", length_text(horizon)));
  }
  const Parameter& stretch = find_parameter("critical_stretch");
  if (const double value = point.number("critical_stretch");
      !(value >= stretch.least && value <= stretch.most)) {
    throw std::invalid_argument(
        fmt::format("fracture_energy gives a critical stretch of {:.3g}, which must be {}; check the units "
                    "of fracture_energy, "
                    "youngs_modulus and horizon",
                    value, range_text(stretch)));
  }
  const double wave_speed = wave_speed_of(point);
  if (point.is("loading", "dynamic") && point.number("velocity") >= wave_speed) {
    throw std::invalid_argument(fmt::format(
        "the grip would outrun the material's waves, at {:.3g} m/s; check the unit of velocity", wave_speed));
  }
  check_notch(point);
}

Record values_for(const Record& point, unsigned use) {
  Record values;
  for (const Parameter& parameter : parameters()) {
    const std::string& name = parameter.column.name;
    if ((parameter.use & use) != 0 && point.has(name) && parameter.matters_at(point))
      values.set(name, point[name]);
  }
  return values;
}

std::int64_t field_seed(std::int64_t study_seed, std::string_view point_digest, std::int64_t realization) {
  std::uint64_t point = 0;
  std::from_chars(point_digest.data(), point_digest.data() + std::min<std::size_t>(16, point_digest.size()),
                  point, 16);
  const std::uint64_t mixed = split_mix(split_mix(split_mix(study_seed) ^ point) ^ realization);
  return std::max<std::int64_t>(1, static_cast<std::int64_t>(mixed >> 11));
}

}  // namespace firn::sweep
