#include "server/answers/geometry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "common/activity.hpp"
#include "common/guarded.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/geometry_factor.hpp"
#include "model/specimens/specimen.hpp"
#include "server/answers/presentation.hpp"

namespace firn::server {
namespace {

// A solve takes seconds, and the web page asks again whenever a run finishes.
model::GeometryFactor remembered_factor(const Record& proportions) {
  constexpr std::size_t most_remembered = 10'000;
  static Guarded<std::map<std::string, model::GeometryFactor>> known;
  const std::string key = to_json(proportions);
  if (const auto factors = known.lock(); factors->contains(key)) return factors->at(key);
  const model::GeometryFactor factor = model::geometry_factor(proportions);
  const auto factors = known.lock();
  if (factors->size() >= most_remembered) factors->clear();
  return (*factors)[key] = factor;
}

bool names_a_test(const Value& value) {
  return std::ranges::count(model::specimens(), to_text(value), &model::Specimen::name) > 0;
}

std::string likeliest_test(const Record& columns) {
  if (columns.has("notch_depth") || columns.has("span"))
    return columns.has("load_span") ? "four-point-bending" : "three-point-bending";
  return columns.has("diameter") ? "brazilian" : "tension";
}

// A laboratory's table knows only the first release's columns by their names.
void settle_units(Observations& observations) {
  for (model::Column& column : observations.columns) {
    if (!observations.has(column.name) || std::ranges::count(model::geometry_columns(), column.name) == 0)
      continue;
    const model::Column& declared = model::find_column(column.name);
    if (!declared.numeric() || (column.numeric() && column.dimension == declared.dimension)) continue;
    if (!column.numeric() || column.dimension != model::dimension::none) {
      throw std::invalid_argument(
          fmt::format("each value of {} must be a number, and {}; correct the column or its unit",
                      column.name, names_of(declared.dimension).noun));
    }
    column.dimension = declared.dimension;
    observations.notes.push_back(fmt::format("the column '{}' has no unit, so it was read in {}", column.name,
                                             names_of(declared.dimension).si));
  }
}

Record specimen_in(const Observations& observations, std::size_t row, const std::string& x,
                   std::set<std::string>& guessed) {
  Record columns;
  for (const std::string& name : model::geometry_columns()) {
    if (observations.has(name)) columns.set(name, to_value(observations.data.column(name)[row]));
  }
  if (!names_a_test(columns["test"])) columns.set("test", *guessed.insert(likeliest_test(columns)).first);
  if (!x.empty())
    columns.set(model::specimen_of(columns).notch_parameter(), to_value(observations.data.column(x)[row]));
  return columns;
}

}  // namespace

std::vector<std::string> columns_for_geometry() {
  std::vector<std::string> names = model::geometry_columns();
  names.push_back(geometry_factor_column);
  return names;
}

Geometry add_geometry_factors(Observations& observations, const std::string& x) {
  constexpr std::size_t most_solved = 200;
  settle_units(observations);
  const bool given = observations.has(geometry_factor_column);
  Geometry geometry{x};
  std::vector<inference::Cell> notches, factors;
  std::set<std::string> guessed, notch_columns;
  std::map<std::string, double> by_shape;
  std::size_t solved = 0;
  for (std::size_t row = 0; row < observations.data.rows(); ++row) {
    report_headway("finding geometry factors", static_cast<std::int64_t>(row),
                   static_cast<std::int64_t>(observations.data.rows()));
    const Record columns = specimen_in(observations, row, x, guessed);
    const std::string notch = *notch_columns.emplace(model::specimen_of(columns).notch_parameter()).first;
    if (!columns.has(notch)) {
      throw std::invalid_argument(fmt::format(
          "a specimen of the test {} has no {}; add that, or name the column of notch lengths with --x",
          columns.text("test"), notch));
    }
    notches.emplace_back(columns.number(notch));
    const Record proportions =
        given ? Record{{"given", to_value(observations.data.column(geometry_factor_column)[row])}}
              : model::proportions_of_specimen(columns);
    const auto [shape, fresh] = by_shape.try_emplace(to_json(proportions));
    if (fresh) {
      const model::GeometryFactor factor = given ? model::GeometryFactor() : remembered_factor(proportions);
      shape->second = factor.value;
      geometry.shapes.push_back({row, given ? "given" : factor.from_solver ? "solver" : "closed form"});
      if (factor.from_solver && ++solved > most_solved) {
        throw std::invalid_argument(
            fmt::format("the specimens have over {} shapes that need the solver; round their lengths, or add "
                        "a column geometry_factor",
                        most_solved));
      }
    }
    factors.emplace_back(shape->second);
  }
  if (!given) observations.add_column({.name = geometry_factor_column}, std::move(factors));
  for (const std::string& test : given ? std::set<std::string>() : guessed) {
    observations.notes.push_back(
        fmt::format("the geometry factors are those of Firn's test {}; a column named test or "
                    "geometry_factor gives others",
                    test));
  }
  if (x.empty()) geometry.x = notch_columns.size() == 1 ? *notch_columns.begin() : "notch_length";
  if (!observations.has(geometry.x))
    observations.add_column({.name = geometry.x, .dimension = model::dimension::length}, std::move(notches));
  // The law tells the notches apart, whatever each test calls them.
  std::erase_if(observations.axes,
                [&](const std::string& axis) { return x.empty() && notch_columns.contains(axis); });
  return geometry;
}

}  // namespace firn::server
