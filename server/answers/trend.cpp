#include "server/answers/trend.hpp"

#include <fmt/core.h>

#include <cmath>

#include "common/rpc/wire.hpp"
#include "server/answers/presentation.hpp"
#include "server/inference/candidates.hpp"
#include "server/inference/trend.hpp"
#include "server/results/wire.hpp"

namespace firn::server {
namespace {

using inference::Trend;

// The other axes, less those that merely follow the tested one.
std::vector<std::string> default_groups(const Observations& observations, const std::string& axis) {
  std::vector<std::string> groups = observations.axes;
  const std::size_t levels = count_levels(observations.data, {axis});
  std::erase_if(groups, [&](const std::string& other) {
    return other == axis || count_levels(observations.data, {axis, other}) == levels;
  });
  return inference::distinct_axes(observations.data, groups);
}

Json trend_json(const Trend& trend) {
  Json levels = Json::array();
  for (const inference::TrendLevel& level : trend.levels) {
    levels.push_back({{"value", level.axis},
                      {"count", level.count},
                      {"mean", level.mean},
                      {"stddev", level.deviation},
                      {"difference", level.difference},
                      {"difference_interval", to_json(level.difference_interval)}});
  }
  return {{"group", to_json(trend.group)},
          {"verdict", verdict_name(trend.verdict)},
          {"converged_from", trend.converged_from ? Json(*trend.converged_from) : Json()},
          {"reason", trend.reason},
          {"slope", trend.slope},
          {"stderr", trend.slope_error},
          {"interval", to_json(trend.slope_interval)},
          {"p_value", trend.p_value},
          {"one_way_p_value", trend.one_way_p_value},
          {"relative_change", trend.relative_change},
          {"relative_change_interval", to_json(trend.relative_change_interval)},
          {"levels", levels}};
}

v1::Table trend_table(const Observations& observations, const inference::TrendOptions& options,
                      const Trend& trend) {
  const model::Column& axis = observations.column(options.axis);
  const model::Dimension dimension = observations.column(options.y).dimension;
  v1::Table table;
  table.set_title(
      fmt::format("{} against {}, {}: {}{}", options.y, options.axis, group_text(observations, trend.group),
                  verdict_name(trend.verdict),
                  trend.converged_from ? " from " + value_text(axis, *trend.converged_from) : ""));
  add_column(table, axis.name, axis.dimension);
  add_column(table, "count");
  add_column(table, options.y, dimension);
  add_column(table, "stddev", dimension).set_spread(true);
  rpc::add_columns(table, {"from the last", "95 % interval"});
  for (const inference::TrendLevel& level : trend.levels) {
    const auto [lower, upper] = level.difference_interval;
    rpc::add_row(table, {level.axis, static_cast<double>(level.count), figure(level.mean),
                         figure(level.deviation), percent_text(level.difference),
                         upper > lower ? percent_text(lower) + " to " + percent_text(upper) : "-"});
  }
  table.add_notes(
      fmt::format("a straight line changes by {} over the range (p = {}; for any dependence, p = {})",
                  percent_text(trend.relative_change), figure_text(trend.p_value, {}, 2),
                  figure_text(trend.one_way_p_value, {}, 2)));
  table.add_notes(trend.reason);
  return table;
}

}  // namespace

v1::Answer answer_trend(storage::Store& store, const v1::TrendRequest& request) {
  inference::TrendOptions options{.group_by = {request.group_by().begin(), request.group_by().end()}};
  if (!request.axis().empty()) options.axis = request.axis();
  if (!request.y().empty()) options.y = request.y();
  if (request.has_tolerance()) options.tolerance = request.tolerance();
  const Observations observations = observe(
      store, request.data(), {{options.y, options.axis}, [&](const auto&) { return options.group_by; }});
  if (count_levels(observations.data, {options.axis}) < 2) {
    throw std::invalid_argument(options.axis +
                                " has only one value here; choose a swept parameter with --axis");
  }
  if (options.group_by.empty()) options.group_by = default_groups(observations, options.axis);

  v1::Answer answer;
  v1::Table& flat = *answer.mutable_flat();
  for (const std::string& group : options.group_by) add_column(flat, observations.column(group));
  rpc::add_columns(flat, {"verdict"});
  add_column(flat, "converged_from", observations.column(options.axis).dimension);
  rpc::add_columns(flat, {"slope", "stderr"});
  for (const char* name : {"p_value", "one_way_p_value", "relative_change"}) add_column(flat, name);
  Json json = {{"axis", options.axis}, {"y", options.y}, {"tolerance", options.tolerance}};
  json.update(counts_json(observations));
  for (const Trend& trend : test_trend(observations.data, options)) {
    json["trends"].push_back(trend_json(trend));
    *answer.add_tables() = trend_table(observations, options, trend);
    std::vector<Value> row;
    for (const auto& [name, cell] : trend.group) row.push_back(to_value(cell));
    row.insert(row.end(), {std::string(verdict_name(trend.verdict)),
                           figure(trend.converged_from.value_or(inference::not_available)),
                           figure(trend.slope), figure(trend.slope_error), figure(trend.p_value),
                           figure(trend.one_way_p_value), figure(trend.relative_change)});
    rpc::add_row(flat, row);
  }
  for (const std::string& note : observations.notes) {
    answer.mutable_tables()->rbegin()->add_notes(note);
    flat.add_notes(note);
  }
  answer.set_json(dump(json));
  return answer;
}

}  // namespace firn::server
