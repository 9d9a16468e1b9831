#include "server/statistics/presentation.hpp"

#include <cmath>

#include "common/format.hpp"

namespace firn::server {

Value figure(double number) { return std::isfinite(number) ? Value(number) : Value(); }

Value to_value(const analysis::Cell& cell) {
  return std::visit([](const auto& content) { return Value(content); }, cell);
}

std::string figure_text(double number, const model::Dimension& dimension, int digits) {
  if (std::isnan(number)) return "-";
  if (std::isinf(number)) return number > 0 ? "∞" : "-∞";
  return rounded_text(number / names_of(dimension).handy_scale, digits);
}

std::string interval_text(const analysis::Interval& interval, const model::Dimension& dimension) {
  if (std::isnan(interval.lower) && std::isnan(interval.upper)) return "-";
  return figure_text(interval.lower, dimension, 3) + " to " + figure_text(interval.upper, dimension, 3);
}

std::string group_text(const Observations& observations, const analysis::Group& group) {
  std::string text;
  for (const auto& [name, cell] : group) {
    text.append(text.empty() ? "" : ", ")
        .append(name)
        .append(" = ")
        .append(value_text(observations.column(name), to_value(cell)));
  }
  return text.empty() ? "all" : text;
}

Json to_json(const analysis::Group& group) {
  Json json = Json::object();
  for (const auto& [name, cell] : group) {
    Json& value = json[name];
    if (const auto* number = std::get_if<double>(&cell)) value = *number;
    if (const auto* text = std::get_if<std::string>(&cell)) value = *text;
  }
  return json;
}

Json to_json(const analysis::Interval& interval) { return Json::array({interval.lower, interval.upper}); }

Json counts_json(const Observations& observations) {
  return {{"n", observations.used},
          {"left_out",
           {{"unbroken", observations.unbroken},
            {"failed", observations.failed},
            {"unfinished", observations.unfinished},
            {"incomplete", observations.incomplete},
            {"repeated", observations.repeated},
            {"disconnected", observations.disconnected},
            {"unfit", observations.unfit}}},
          {"notes", observations.notes},
          {"censored", observations.censored}};
}

std::string dump(const Json& json) { return json.dump(1, ' ', false, Json::error_handler_t::replace); }

}  // namespace firn::server
