#include "model/runs/results.hpp"

#include <algorithm>

namespace firn::model {
namespace {

bool is_text(const Value& value, std::string_view text) {
  const auto* held = std::get_if<std::string>(&value);
  return held != nullptr && *held == text;
}

bool has_trait(std::string_view column, Result::Trait trait) {
  return std::ranges::any_of(results(), [&](const Result& result) {
    return (result.traits & trait) != 0 && result.column.name == column;
  });
}

}  // namespace

std::span<const Column> result_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all;
    for (const Result& result : results()) all.emplace_back(result.column).edition = result.edition;
    return all;
  }();
  return columns;
}

std::vector<const Result*> summarised_results() {
  std::vector<const Result*> summarised;
  for (const Result& result : results()) {
    if (result.summary_place > 0) summarised.push_back(&result);
  }
  std::ranges::sort(summarised, {}, &Result::summary_place);
  return summarised;
}

Record summarise(const Finished& run) {
  Record summary;
  for (const Result& result : results()) {
    if (!run.test.has_peak && (result.traits & Result::of_loading) != 0) continue;
    if (result.take != nullptr) summary.set(result.column.name, result.take(run));
  }
  return summary;
}

bool broke(const Value& outcome) { return is_text(outcome, "broken"); }

bool is_disconnected(const Value& outcome) { return is_text(outcome, "disconnected"); }

bool is_lower_bound(std::string_view column, const Value& outcome) {
  return is_text(outcome, "unbroken") && has_trait(column, Result::bounds_strength);
}

bool counts_for(std::string_view column, const Value& outcome) {
  return broke(outcome) || (!is_disconnected(outcome) && has_trait(column, Result::elastic));
}

std::span<const Column> curve_columns() {
  using enum Column::Kind;
  static const Column columns[] = {
      {"strain", number, dimension::none, "The nominal strain."},
      {"stress", number, dimension::stress, "The nominal stress."},
      {"displacement", number, dimension::length, "Of the part that the machine moves."},
      {"load", number, dimension::force, "The machine's force."},
      {"opening", number, dimension::length,
       "Of a beam's notch, or across the middle of a disc or a pressed block."},
      {"gauge_1", number, dimension::length, "What a custom specimen's first gauge reads."},
      {"gauge_2", number, dimension::length, "The same for the second."},
      {"gauge_3", number, dimension::length, "The same for the third."},
      {"gauge_4", number, dimension::length, "The same for the fourth."},
      {"time", number, dimension::time, "Since an impact began."}};
  return columns;
}

Traces curve_of(const std::vector<CurvePoint>& points, const Scales& scales) {
  Traces curve;
  // A run has each of these at every point, or at none.
  const auto add = [&](const std::string& name, const auto& take) {
    if (points.empty() || !std::optional<double>(take(points.front()))) return;
    std::vector<double>& values = curve[name];
    values.reserve(points.size());
    for (const CurvePoint& point : points) {
      if (const std::optional<double> value = take(point)) values.push_back(*value);
    }
  };
  using Point = const CurvePoint&;
  add("strain", [](Point p) { return p.strain; });
  add("stress", [](Point p) { return p.stress; });
  add("displacement", [&](Point p) { return p.strain * scales.gauge_length; });
  if (scales.section) add("load", [&](Point p) { return p.stress * *scales.section; });
  add("opening", [](Point p) { return p.readings.opening; });
  for (std::size_t i = 0; i < most_gauges; ++i)
    add("gauge_" + std::to_string(i + 1), [i](Point p) { return p.readings.gauges[i]; });
  add("time", [](Point p) { return p.time; });
  return curve;
}

}  // namespace firn::model
