#include "model/runs/point.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <stdexcept>

#include "model/parameters/disorder.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/phases.hpp"
#include "model/runs/shear_strength.hpp"
#include "model/runs/strength.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

void refuse_both(Settings point, Key first, Key second) {
  if (!point.has(first) || !point.has(second)) return;
  throw std::invalid_argument(fmt::format("{} and {} each decide the other; give only one", first, second));
}

void check_formulas(const Given& given, const Record& point) {
  for (const auto& [name, formula] : given.formulas) {
    const Parameter& parameter = find_parameter(name);
    const double length = point.number(name);
    if (parameter.range.holds(length)) continue;
    throw std::invalid_argument(fmt::format("{} = \"{}\" gives {}, and it must be {}", name, formula->text(),
                                            std::isfinite(length) ? length_text(length) : "no finite length",
                                            range_text(parameter)));
  }
}

void check_geometry(Settings point) {
  specimen_of(point).check(point);
  const double least = std::round(point.number("m"));
  if (point.number("columns") < least ||
      (point.number("dimensions") == 3 && point.number("layers") < least)) {
    throw std::invalid_argument(
        fmt::format("the sample is thinner than the horizon of {}; enlarge it, or reduce horizon",
                    length_text(point.number("horizon"))));
  }
}

std::uint64_t split_mix(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

}  // namespace

void refuse_conflicts(Settings point) {
  refuse_both(point, "fracture_energy", "critical_stretch");
  refuse_both(point, "fracture_toughness", "fracture_energy");
  refuse_both(point, "fracture_toughness", "critical_stretch");
  refuse_both(point, "stop_displacement", "displacement_path");
  refuse_strength_conflicts(point);
  refuse_shear_conflicts(point);
  const bool from_samples = point.is("marginal", "empirical");
  if (from_samples && !point.has("marginal_samples")) {
    throw std::invalid_argument("marginal = \"empirical\" needs marginal_samples, a file of measured values");
  }
  for (const PropertyNames& names : properties) {
    refuse_both(point, names.alpha, names.cv);
    if (point.flag(names.normalise_map)) refuse_both(point, names.normalise_map, names.map_unit);
    for (const Key spread : {names.alpha, names.cv}) {
      refuse_both(point, names.exponent, spread);
      if (from_samples && point.has(spread)) {
        throw std::invalid_argument(
            fmt::format("an empirical marginal has its samples' own spread; remove {}", spread));
      }
    }
  }
}

Record resolve_point(const Given& given, const MapSource& files, int edition) {
  refuse_conflicts(given.values);
  return Draft(parameters(), given, files,
               edition_needed(given.values) <= edition ? edition : latest_edition())
      .finish();
}

void check_point(const Given& given, Settings point) {
  check_formulas(given, point);
  if (point.number("dimensions") == 3 && point.number("m") > most_m_in_3d)
    throw std::invalid_argument("in 3D, m may be 12 at most, which is 9,000 bonds a node; lower m");
  const char* energy = given.values.has("fracture_toughness") ? "fracture_toughness" : "fracture_energy";
  try {
    check_geometry(point);
  } catch (const std::invalid_argument& error) {
    if (!is_set_by_strength(given.values, "horizon")) throw;
    throw std::invalid_argument(
        fmt::format("{}. With brittle bonds, tensile_strength and {} set the horizon to {}; a "
                    "sample of only a "
                    "few of those needs a softening, such as \"bilinear\", and a horizon of your choice",
                    error.what(), energy, length_text(point.number("horizon"))));
  }
  const Parameter& stretch = find_parameter("critical_stretch");
  if (const double value = point.number("critical_stretch"); !stretch.range.holds(value)) {
    throw std::invalid_argument(
        fmt::format("{0} gives a critical stretch of {1:.3g}, which must be {2}; check the units of {0}, "
                    "youngs_modulus and horizon",
                    energy, value, range_text(stretch)));
  }
  if (point.has("displacement_path") && (point.is("loading", "elastic") || point.has("duration"))) {
    throw std::invalid_argument(
        "displacement_path needs a machine that follows it, which neither elastic loading nor an impact has; "
        "leave it out");
  }
  check_strength(point);
  check_shear_strength(point);
  check_phases(point);
  const double wave_speed = wave_speed_of(point);
  if (point.is("loading", "dynamic") && point.number_or("velocity", 0) >= wave_speed) {
    throw std::invalid_argument(fmt::format(
        "the loading would outrun the material's waves, at {:.3g} m/s; check the unit of velocity",
        wave_speed));
  }
}

Record values_for(const Record& point, unsigned use) {
  Record values;
  for (const Parameter& parameter : parameters()) {
    const std::string& name = parameter.column.name;
    if ((parameter.use & use) == 0 || point[name] == parameter.added.earlier_at(point) ||
        !parameter.matters_at(point))
      continue;
    if ((parameter.use & Parameter::only_if_solid) == 0 || point.number("dimensions") == 3)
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

}  // namespace firn::model
