#include "model/runs/geometry_factor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "common/activity.hpp"
#include "common/error.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/point.hpp"
#include "model/runs/sample.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

// Of the coarser of two lattices. The finer has half its spacing, and an error in proportion to the spacing
// is then taken out.
constexpr double cells_a_horizon = 3, cells_a_notch = 6, fewest_cells_a_notch = 3, cells_across = 80,
                 most_nodes = 60'000;

constexpr Key given_columns[] = {
    "test",           "size",        "width",    "height",        "diameter",      "notch_half_length",
    "notch_position", "notch_angle", "span",     "load_span",     "notch_depth",   "notch_offset",
    "jaw_width",      "grips",       "platens",  "normal_stress", "loading_angle", "specimen",
    "hole_radius",    "length_1",    "length_2", "angle_1",       "factor_1",      "factor_2"};
// The lattice's own lengths replace those that were asked for.
constexpr Key rounded_columns[] = {"width", "height", "span", "load_span", "notch_offset"};
// A custom specimen's formulas may use the horizon, and must keep their values when that changes.
constexpr Key frozen_columns[] = {"specimen_values", "first_notch"};

std::string actual(Key length) { return "actual_" + std::string(length); }

[[noreturn]] void refuse_factor(const std::string& cause) {
  throw std::invalid_argument(
      cause + ", so it has no geometry factor; leave it out with --where, or drop --geometry");
}

Record point_of(const Record& proportions, double spacing) {
  Given given{proportions};
  for (const Key name : frozen_columns) given.values.set(name, {});
  given.values.set("horizon", cells_a_horizon * spacing);
  given.values.set("m", cells_a_horizon);
  given.values.set("critical_stretch", 0.01);
  given.values.set("loading", "quasi-static");
  Record point = resolve_point(given, {}, latest_edition());
  for (const Key name : frozen_columns) {
    if (proportions.has(name)) point.set(name, proportions[name]);
  }
  check_point(given, point);
  return point;
}

// So fine that rounding to it changes no proportion.
Record nominal_point(const Record& proportions) {
  constexpr double cells = 4000;
  try {
    return point_of(proportions, proportions.number("height") / cells);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("in a specimen whose lengths are scaled to a height of {}, {}",
                                            length_text(proportions.number("height")), error.what()));
  }
}

Record settings_at(const Record& point) { return with_earlier_values(values_for(point, Parameter::in_spec)); }

struct ElasticState {
  double compliance = 0;  // the drive in cells, over the nominal stress in units of the mean modulus
  std::vector<double> displacements;
};

// Its notches' faces may pass through each other. Throws std::runtime_error without a single state of rest.
ElasticState elastic_state(const Sample& sample, const Rig& rig) {
  ElasticState state;
  const auto keep = [&](const Progress& now) {
    if (now.curve.last().strain > 0) state.displacements = now.engine.displacements();
  };
  const TestResult result =
      run_test(sample, rig, {.mode = Loading::Mode::elastic}, {Precision::double_precision, 1, keep});
  if (!result.modulus) throw std::runtime_error("the sample carries no load");
  state.compliance = rig.gauge_length * sample.youngs_modulus.mean / *result.modulus;
  return state;
}

// The lattice's own modulus over the nominal one, from a plain square.
double lattice_modulus() {
  static const double share = [] {
    const auto modulus = [](double cells) {
      const Record settings = settings_at(point_of({{"size", 1.0}}, 1 / cells));
      const Rig rig = specimen_of(settings).rig(settings);
      return rig.gauge_length / elastic_state(make_sample(settings, 0, {}), rig).compliance;
    };
    return 2 * modulus(2 * cells_across) - modulus(cells_across);
  }();
  return share;
}

class Notched {
 public:
  explicit Notched(const Record& point)
      : settings_(settings_at(point)),
        sample_(make_sample(settings_, 0, {})),
        rig_(specimen_of(settings_).rig(settings_)),
        cells_(notch_length(point) / sample_.lattice.spacing) {
    if (rig_.has(Hold::Kind::constant) || (settings_.number_or("gravity", 0) > 0 && rig_.own_weight == 0))
      refuse_factor("a specimen's constant load keeps K from being in proportion to its strength");
    sample_.crack_closure = false;
  }

  // The energy that the first notch releases as its tips advance is K²/E.
  double factor() {
    const Cut notch = sample_.shape.notches.at(0);
    const double before = solid_beyond(notch, notch.start, -1), after = solid_beyond(notch, notch.end, 1);
    const double at_start = before > 0 ? 1 : 0, at_end = after > 0 ? 1 : 0;
    if (at_start + at_end == 0) refuse_factor("a specimen's notch has no tip in the solid");
    const auto state_with = [&](double advance) {
      report_headway("solving for a geometry factor", 0, 0);
      sample_.shape.notches[0].start = notch.start - at_start * advance;
      sample_.shape.notches[0].end = notch.end + at_end * advance;
      return elastic_state(sample_, rig_);
    };
    // Along an axis, a notch cuts the same bonds with each cell. An inclined one evens out only over many,
    // and over several steps that end at different places in a cell.
    const double room = std::min({cells_, before > 0 ? before : HUGE_VAL, after > 0 ? after : HUGE_VAL});
    const int steps = is_inclined(notch) ? 4 : 1;
    double change = 0, length = 0;
    for (int i = 0; i < steps; ++i) {
      const double step = (steps > 1 ? std::max(1.0, room / 3) : 1) + 1.0 * i / steps;
      const ElasticState longer = state_with(step);
      if (is_pressed_shut(notch, longer.displacements))
        refuse_factor("the load presses a specimen's notch shut");
      change += longer.compliance - state_with(-step).compliance;
      length += 2 * step * (at_start + at_end);
    }
    const double release = rig_.section * change / (2 * length);
    return std::sqrt(std::max(0.0, release) * lattice_modulus() / (std::numbers::pi * cells_));
  }

 private:
  std::optional<std::size_t> node_near(const std::array<double, 2>& at) const {
    const auto x = static_cast<int>(std::lround(at[0])), y = static_cast<int>(std::lround(at[1]));
    const Lattice& lattice = sample_.lattice;
    if (x < 0 || y < 0 || x >= lattice.columns || y >= lattice.rows) return std::nullopt;
    return sample_.is_pore(lattice.index(x, y, 0)) ? std::nullopt : std::optional(lattice.index(x, y, 0));
  }

  // The cells of solid on the notch's line, onwards from one of its ends.
  double solid_beyond(const Cut& notch, double end, double direction) const {
    double cells = 0;
    while (node_near(notch.point_at(end + direction * (cells + 1)))) ++cells;
    return cells;
  }

  static bool is_inclined(const Cut& notch) {
    return std::abs(notch.direction[0] * notch.direction[1]) > 1e-6;
  }

  bool is_pressed_shut(const Cut& notch, const std::vector<double>& displacements) const {
    // Faces that slide past each other overlap by rounding.
    constexpr double tolerated_share = 0.2;
    const auto [x, y] = notch.point_at((notch.start + notch.end) / 2);
    const std::array normal{-notch.direction[1], notch.direction[0]};
    const auto above = node_near({x + normal[0], y + normal[1]}),
               below = node_near({x - normal[0], y - normal[1]});
    if (!above || !below) return false;
    const auto jump = [&](std::size_t axis) {
      return displacements[2 * *above + axis] - displacements[2 * *below + axis];
    };
    return jump(0) * normal[0] + jump(1) * normal[1] < -tolerated_share * std::hypot(jump(0), jump(1));
  }

  Record settings_;
  Sample sample_;
  Rig rig_;
  double cells_;
};

}  // namespace

const std::vector<std::string>& geometry_columns() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> names(std::begin(given_columns), std::end(given_columns));
    for (const Key name : rounded_columns) names.push_back(actual(name));
    names.insert(names.end(), std::begin(frozen_columns), std::end(frozen_columns));
    return names;
  }();
  return all;
}

Record proportions_of_specimen(const Record& columns) {
  const Specimen& specimen = specimen_of(columns);
  const std::vector<Key> own = specimen.own_parameters();
  const auto is_own = [&](std::string_view name) { return std::ranges::count(own, name) > 0; };
  Record known{{"test", columns["test"]}};
  for (const std::string& name : geometry_columns()) {
    // A beam's overhang changes nothing, and a laboratory's "width" is usually its thickness.
    if (!name.starts_with("actual_") &&
        (is_own(name) || (name == "width" && !is_own("span")) || name == "height"))
      known.set(name, columns[name]);
  }
  for (const Key name : rounded_columns) {
    if (known.has(name) && columns.has(actual(name))) known.set(name, columns[actual(name)]);
  }
  if (!known.has("height"))
    known.set("height", columns.has("diameter") ? columns["diameter"] : columns["size"]);
  if (!known.has("width") && !is_own("span")) known.set("width", columns["size"]);
  if (is_own("diameter")) {
    for (const char* name : {"diameter", "width"}) known.set(name, known["height"]);
  }
  std::vector<std::string_view> needed{"height", is_own("span") ? "span" : "width",
                                       specimen.notch_parameter()};
  if (is_own("load_span")) needed.emplace_back("load_span");
  for (const std::string_view name : needed) {
    if (known.has(name) && (known.number(name) > 0 || name == specimen.notch_parameter())) continue;
    throw std::invalid_argument(
        fmt::format("the geometry factor of the test {} needs each specimen's {}{}; add such a column, or "
                    "one named geometry_factor",
                    specimen.name(), name, name == "height" || name == "width" ? " or size" : ""));
  }
  if (known.has("specimen")) return known;
  constexpr double height = 0.1;
  constexpr int digits = 4;
  Record similar;
  for (const auto& [name, value] : known) {
    const bool is_length = find_column(name).dimension == dimension::length;
    similar.set(
        name, is_length ? with_digits(known.number(name) * height / known.number("height"), digits) : value);
  }
  return similar;
}

GeometryFactor geometry_factor(const Record& proportions) {
  const Record point = nominal_point(proportions);
  if (const auto closed = specimen_of(point).geometry_factor(point)) return {*closed};
  return {solved_geometry_factor(proportions), true};
}

double solved_geometry_factor(const Record& proportions) {
  constexpr double least_factor = 0.05, most_change = 0.15;
  const Record point = nominal_point(proportions);
  const double width = point.number("width"), height = point.number("height"),
               finest = std::sqrt(width * height / most_nodes);
  Record resolved = proportions;
  double notch = notch_length(point);
  // The factor of a shorter notch is about the same.
  if (notch < cells_a_notch * finest && !proportions.has("specimen"))
    resolved.set(specimen_of(point).notch_parameter(), notch = cells_a_notch * finest);
  const bool may_be_inclined =
      proportions.has("specimen") || std::abs(std::sin(2 * proportions.number_or("notch_angle", 0))) > 1e-6;
  const double enough =
      may_be_inclined ? 0 : std::min(notch / cells_a_notch, std::min(width, height) / cells_across);
  const double cells = std::round(notch / std::max(finest, enough));
  if (cells < fewest_cells_a_notch)
    refuse_factor("a specimen's first notch is missing, or too short beside the specimen");
  try {
    const double coarse = Notched(point_of(resolved, notch / cells)).factor();
    const double fine = Notched(point_of(resolved, notch / (2 * cells))).factor();
    if (fine < least_factor) refuse_factor("the load hardly acts on a specimen's notch");
    if (std::abs(fine - coarse) > most_change * fine)
      refuse_factor("a specimen's notch ends too near an edge to be resolved");
    return 2 * fine - coarse;
  } catch (const Unavailable&) {
    throw;
  } catch (const std::runtime_error&) {
    refuse_factor("a specimen has no single state of rest");
  }
}

}  // namespace firn::model
