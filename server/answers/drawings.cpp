#include "server/answers/drawings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "common/format.hpp"
#include "common/lists.hpp"
#include "formats/study/toml.hpp"
#include "formats/text.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/part_lattice.hpp"
#include "model/runs/point.hpp"
#include "model/specimens/specimen.hpp"
#include "server/answers/axes.hpp"
#include "server/answers/presentation.hpp"
#include "server/results/selection.hpp"
#include "server/results/stored.hpp"
#include "server/sweep/axes.hpp"

namespace firn::server {
namespace {

// Each takes some seconds to solve.
constexpr std::size_t most_drawings = 12;

// A laboratory's table may name each row's file in one of these.
const std::vector<std::string> naming_columns{"specimen", "bar", "kind", "type", "geometry"};

struct FilePoint {
  std::string file;
  std::vector<std::string> names, axes;  // those by which a table may call the file, and those that it sweeps
  model::Given given;
  Record resolved;
};

Record resolved(const model::Given& given) {
  return model::resolve_point(given, {}, model::latest_edition());
}

std::vector<FilePoint> points_in(const v1::Drawing& file) {
  constexpr std::int64_t most_points = 10'000;
  formats::StudyErrors errors;
  v1::Study study =
      formats::parse_study(formats::decode_text(file.content(), file.file()), file.file(), errors);
  errors.throw_any();
  if (const auto named = formats::file_settings(study); !named.empty()) {
    throw std::invalid_argument(
        fmt::format("{}: the weakest link takes a uniform material, and so no {}; give the shape with "
                    "[[holes]] and [[cuts]]",
                    named[0]->origin(), named[0]->name()));
  }
  Complaints complaints;
  const sweep::Axes axes(study, most_points, complaints);
  complaints.throw_any();
  if (axes.combinations() > most_points)
    throw std::invalid_argument(file.file() + " sweeps too many points for a drawing; keep only its shapes");
  std::vector<model::Condition> only;
  for (const v1::Condition& condition : study.only())
    sweep::at_origin(condition.origin(),
                     [&] { only.emplace_back(condition.expression(), model::parameter_columns()); });
  const std::filesystem::path path(file.file());
  std::vector<FilePoint> points;
  axes.for_each([&](const model::Given& given) {
    Record point = sweep::at_origin(file.file(), [&] { return resolved(given); });
    const model::Condition::Row row = [&](std::size_t i) -> const Value& {
      return point[model::parameter_columns()[i].name];
    };
    if (std::ranges::all_of(only, [&](const model::Condition& condition) { return condition.holds(row); }))
      points.push_back({file.file(),
                        {study.name(), path.stem(), path.filename()},
                        axes.varying(),
                        given,
                        std::move(point)});
  });
  if (points.empty())
    throw std::invalid_argument(file.file() + ": 'only' drops every point; loosen its conditions");
  return points;
}

Drawn drawn_of(const std::string& name, std::vector<std::string> axes, const Record& point) {
  std::erase_if(axes, [&](const std::string& axis) { return !model::is_drawn(axis) || !point.has(axis); });
  Drawn drawn{name + (axes.empty() ? "" : ", " + model::point_label(axes, point))};
  for (const std::string& axis : axes) drawn.axes.emplace_back(axis, to_cell(point[axis]));
  drawn.drawing = sweep::at_origin(name, [&] { return model::drawing_of(point); });
  return drawn;
}

// Its place among them. It is added unless its drawing is there.
std::size_t kind_of(std::vector<BarKind>& kinds, Drawn drawn) {
  const auto known =
      std::ranges::find(kinds, drawn.drawing, [](const BarKind& kind) { return kind.drawn.drawing; });
  if (known != kinds.end()) return known - kinds.begin();
  if (kinds.size() == most_drawings)
    throw std::invalid_argument(
        fmt::format("{} would be a {}th shape, and {} are solved at most; leave some out", drawn.label,
                    most_drawings + 1, most_drawings));
  kinds.push_back({std::move(drawn)});
  return kinds.size() - 1;
}

std::vector<BarKind> kinds_of_runs(storage::Store& store, const Observations& rows) {
  std::vector<BarKind> kinds;
  store.read([&](storage::Database& database) {
    std::map<std::pair<inference::Cell, std::int64_t>, std::size_t> known;  // by study and point
    for (std::size_t row = 0; row < rows.data.rows(); ++row) {
      const auto& name = std::get<std::string>(rows.data.column("study")[row]);
      const auto [kind, is_new] = known.try_emplace({name, rows.points[row]});
      if (is_new) {
        const storage::Study study = require_study(database, name);
        kind->second =
            kind_of(kinds, drawn_of(name, study.axes, point_of(database, study.id, rows.points[row])));
      }
      kinds[kind->second].rows.push_back(row);
    }
  });
  return kinds;
}

// A laboratory notes each bar's own sizes, which miss those of its drawing by so little that it does not
// matter.
bool agrees(const Value& drawn, const Value& measured) {
  constexpr double tolerance = 0.05;
  const auto *own = std::get_if<double>(&drawn), *other = std::get_if<double>(&measured);
  return own != nullptr && other != nullptr ? std::abs(*own - *other) <= tolerance * std::abs(*own)
                                            : drawn == measured;
}

class Sorter {
 public:
  Sorter(const v1::PredictRequest& request, const Observations& rows) : rows_(rows) {
    for (const v1::Drawing& file : request.specimens())
      std::ranges::move(points_in(file), std::back_inserter(points_));
    drawn_ = points_.size();
    for (const std::string& name : rows.data.names()) {
      const bool names_tests =
          name == "test" && std::ranges::all_of(rows.data.column(name), [](const inference::Cell& cell) {
            return std::ranges::count(model::specimens(), to_text(to_value(cell)), &model::Specimen::name) >
                   0;
          });
      if (names_tests ||
          (model::is_drawn(name) && rows.column(name).numeric() && model::find_column(name).numeric()))
        columns_.push_back(name);
    }
  }

  std::vector<BarKind> kinds() {
    std::vector<BarKind> kinds;
    std::map<std::size_t, std::size_t> known;  // by point
    for (std::size_t row = 0; row < rows_.data.rows(); ++row) {
      const auto [kind, is_new] = known.try_emplace(point_for(row));
      if (const FilePoint& point = points_[kind->first]; is_new)
        kind->second = kind_of(kinds, drawn_of(point.file, point.axes, point.resolved));
      kinds[kind->second].rows.push_back(row);
    }
    return kinds;
  }

 private:
  Record sizes_of(std::size_t row) const {
    Record sizes;
    for (const std::string& name : columns_) {
      if (rows_.column(name).dimension != model::find_column(name).dimension)
        throw std::invalid_argument(
            fmt::format("the column {0} needs its unit in the header, as in '{0} (mm)'", name));
      sizes.set(name, to_value(rows_.data.column(name)[row]));
    }
    return sizes;
  }

  bool fits(std::size_t point, const Record& sizes) const {
    return std::ranges::all_of(
        sizes, [&](const auto& size) { return agrees(points_[point].resolved[size.first], size.second); });
  }

  // Those of the file that the row names, or else of all.
  std::vector<std::size_t> candidates_for(std::size_t row) const {
    std::vector<std::size_t> all, named;
    for (std::size_t point = 0; point < drawn_; ++point) {
      all.push_back(point);
      if (std::ranges::any_of(naming_columns, [&](const std::string& column) {
            return rows_.has(column) &&
                   contains(points_[point].names, to_text(to_value(rows_.data.column(column)[row])));
          }))
        named.push_back(point);
    }
    return named.empty() ? all : named;
  }

  bool are_alike(const std::vector<std::size_t>& points) const {
    const auto drawing = [&](std::size_t point) {
      return drawn_of(points_[point].file, {}, points_[point].resolved).drawing;
    };
    return std::ranges::all_of(points, [&](std::size_t point) {
      return point == points[0] || drawing(point) == drawing(points[0]);
    });
  }

  std::size_t point_for(std::size_t row) {
    const Record sizes = sizes_of(row);
    const std::vector<std::size_t> candidates = candidates_for(row);
    std::vector<std::size_t> fitting = candidates;
    std::erase_if(fitting, [&](std::size_t point) { return !fits(point, sizes); });
    if (!fitting.empty() && are_alike(fitting)) return fitting[0];
    if (fitting.empty() && are_alike(candidates)) return resized(candidates[0], sizes);
    const std::string label = model::point_label(columns_, sizes);
    throw std::invalid_argument(
        fmt::format("{} of the specimens {} a bar{}; give the table a column 'specimen' with the name of "
                    "each row's file, and one for "
                    "each size that the file sweeps",
                    fitting.empty() ? "none" : "several", fitting.empty() ? "is" : "could be",
                    sizes == Record() ? "" : " with " + label));
  }

  // The table's sizes go before the file's.
  std::size_t resized(std::size_t original, const Record& sizes) {
    FilePoint point = points_[original];
    for (std::size_t earlier = drawn_; earlier < points_.size(); ++earlier) {
      if (points_[earlier].file == point.file && fits(earlier, sizes)) return earlier;
    }
    for (const auto& [name, value] : sizes) {
      if (agrees(point.resolved[name], value)) continue;
      point.given.values.set(name, value);
      point.given.formulas.erase(name);
      add_once(point.axes, name);
    }
    point.resolved = sweep::at_origin(point.file, [&] { return resolved(point.given); });
    points_.push_back(std::move(point));
    if (are_alike({original, points_.size() - 1})) {
      throw std::invalid_argument(
          fmt::format("the table has a bar with {}, but that changes nothing of {}; say which size it is, as "
                      "in --column height=size",
                      model::point_label(columns_, sizes), points_.back().file));
    }
    return points_.size() - 1;
  }

  const Observations& rows_;
  std::vector<FilePoint> points_;  // the files' own, and then those that the table has resized
  std::size_t drawn_ = 0;
  std::vector<std::string> columns_;
};

}  // namespace

std::vector<Drawn> drawings_in(const v1::Drawing& file) {
  std::vector<BarKind> kinds;
  for (const FilePoint& point : points_in(file))
    kind_of(kinds, drawn_of(point.file, point.axes, point.resolved));
  std::vector<Drawn> drawings(kinds.size());
  std::ranges::transform(kinds, drawings.begin(), &BarKind::drawn);
  return drawings;
}

std::vector<std::string> columns_of_bars(const v1::DataSource& source) {
  if (!source.has_measurements()) return {"study"};
  std::vector<std::string> names = naming_columns;
  std::ranges::copy_if(names_of(model::parameter_columns()), std::back_inserter(names), model::is_drawn);
  return names;
}

std::vector<BarKind> kinds_of_bars(storage::Store& store, const v1::PredictRequest& request,
                                   Observations& rows) {
  std::vector<std::string> others = rows.axes;
  std::erase_if(others, model::is_drawn);
  if (const std::vector<std::string> materials = independent_axes(rows.data, {}, others);
      !materials.empty()) {
    throw std::invalid_argument(
        fmt::format("the bars differ in {}, and so may be of several materials; choose one with --where",
                    listed(materials)));
  }
  if (!request.specimens().empty()) {
    std::vector<BarKind> kinds = Sorter(request, rows).kinds();
    for (const std::string& column : naming_columns) {
      // Names that seldom repeat are those of single bars.
      const std::size_t names = rows.has(column) ? count_levels(rows.data, {column}) : 0;
      if (names > kinds.size() && 2 * names <= rows.data.rows())
        rows.notes.push_back(
            fmt::format("bars with different names in the column {} were taken to be alike; if they are not, "
                        "give each name its own --specimen file of that name",
                        column));
    }
    return kinds;
  }
  if (request.data().has_measurements())
    throw std::invalid_argument(
        "a part needs the bars' shape too; give --specimen with a study file that describes their test");
  return kinds_of_runs(store, rows);
}

}  // namespace firn::server
