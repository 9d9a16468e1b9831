#include "server/web/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "server/results/selection.hpp"
#include "server/web/chart.hpp"

namespace firn::web {
namespace {

using Point = Summary::Point;

// The points' positions, by the column `sort` and then by number. Points without a figure come last.
std::vector<std::pair<double, std::size_t>> sorted_points(const Summary& summary, const Request& request) {
  std::string name = request.text("sort", "point");
  const double direction = name.starts_with('-') ? -1 : 1;
  if (direction < 0) name.erase(0, 1);
  const int axis = summary.find_axis(name);
  const int quantity = summary.find_quantity(name);
  if (axis < 0 && quantity < 0 && name != "point")
    throw std::invalid_argument("cannot sort by '" + name + "'; name one of the table's columns");
  std::vector<std::pair<double, std::size_t>> order;
  for (const Point& point : summary.points) {
    const double key = axis >= 0       ? point.levels[axis]
                       : quantity >= 0 ? point.figures[quantity].mean
                                       : static_cast<double>(point.number);
    order.emplace_back(std::isnan(key) ? HUGE_VAL : direction * key, order.size());
  }
  std::ranges::sort(order);
  return order;
}

Json point_json(const Summary& summary, const Point& point) {
  Json json = {{"point", point.number}, {"broken", point.broken}, {"runs", point.runs}};
  for (std::size_t i = 0; i < summary.axes.size(); ++i)
    json[summary.axes[i].name] = value_json(summary.value(point, i));
  for (std::size_t i = 0; i < summary.quantities.size(); ++i)
    json[summary.quantities[i]] = {point.figures[i].mean, point.figures[i].deviation};
  return json;
}

}  // namespace

std::vector<std::string> conditions_of(const Request& request) {
  const std::string where = request.text("where");
  return where.empty() ? std::vector<std::string>() : std::vector{where};
}

Cache<Summary>::Found summary_of(Sources& sources, const StudyState& state,
                                 const std::vector<std::string>& where) {
  const std::string key = fmt::format("{}\n{}", state.identity, fmt::join(where, "\n"));
  return sources.summaries.get(key, state.version, [&] {
    return sources.core.store.read(
        [&](Database& db) { return Summary(server::Selection(db, {state.study.name}, where)); });
  });
}

Reply points_view(Sources& sources, const Request& request) {
  const auto [summary, version] = summary_of(sources, StudyState(sources, request), conditions_of(request));
  const auto order = sorted_points(*summary, request);
  const Page page(request, std::ssize(order), 50);
  Json axes = Json::array();
  Json points = Json::array();
  for (const Summary::Axis& axis : summary->axes) axes.push_back(axis.name);
  for (std::int64_t i = page.first; i < page.end; ++i)
    points.push_back(point_json(*summary, summary->points[order[i].second]));
  return json_reply({{"version", version},
                     {"axes", axes},
                     {"main_results", summary->main_results},
                     {"page", page_json(page)},
                     {"points", points},
                     {"notes", summary->notes}});
}

Reply chart_view(Sources& sources, const Request& request) {
  const auto [summary, version] = summary_of(sources, StudyState(sources, request), conditions_of(request));
  return json_reply({{"version", version}, {"chart", chart_json(*summary, request)}});
}

}  // namespace firn::web
