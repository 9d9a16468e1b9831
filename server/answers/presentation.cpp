#include "server/answers/presentation.hpp"

#include <fmt/core.h>

#include <cmath>

#include "common/format.hpp"
#include "common/lists.hpp"

namespace firn::server {

Value figure(double number) { return std::isfinite(number) ? Value(number) : Value(); }

Value to_value(const inference::Cell& cell) {
  return std::visit([](const auto& content) { return Value(content); }, cell);
}

std::string figure_text(double number, const model::UnitNames& units, int digits) {
  if (std::isnan(number)) return "-";
  if (std::isinf(number)) return number > 0 ? "∞" : "-∞";
  return rounded_text(number / units.handy_scale, digits);
}

std::string interval_text(const inference::Interval& interval, const model::UnitNames& units) {
  if (std::isnan(interval.lower) && std::isnan(interval.upper)) return "-";
  return figure_text(interval.lower, units, 3) + " to " + figure_text(interval.upper, units, 3);
}

std::string group_text(const Observations& observations, const inference::Group& group) {
  std::string text;
  for (const auto& [name, cell] : group) {
    text.append(text.empty() ? "" : ", ")
        .append(name)
        .append(" = ")
        .append(value_text(observations.column(name), to_value(cell)));
  }
  return text.empty() ? "all" : text;
}

std::string percent_text(double share) {
  return std::isfinite(share) ? fmt::format("{:+.1f} %", 100 * share) : "-";
}

std::string heading(const std::string& name, const model::UnitNames& units) {
  return units.handy.empty() ? name : name + " (" + units.handy + ")";
}

std::string interval_heading(double confidence) { return fmt::format("{:g} % interval", 100 * confidence); }

std::string Footnotes::mark(const std::string& reason) {
  add_once(reasons_, reason);
  return fmt::format("[{}]", std::ranges::find(reasons_, reason) - reasons_.begin() + 1);
}

void Footnotes::add_to(v1::Table& table) const {
  for (std::size_t i = 0; i < reasons_.size(); ++i)
    table.add_notes(fmt::format("[{}] {}", i + 1, reasons_[i]));
}

void add_notes(v1::Answer& answer, const std::vector<std::string>& cautions,
               const Observations& observations) {
  for (v1::Table* table : {answer.mutable_flat(), answer.mutable_tables(0)}) {
    table->mutable_notes()->Add(cautions.begin(), cautions.end());
    table->mutable_notes()->Add(observations.notes.begin(), observations.notes.end());
  }
}

Json to_json(const inference::Group& group) {
  Json json = Json::object();
  for (const auto& [name, cell] : group) {
    Json& value = json[name];
    if (const auto* number = std::get_if<double>(&cell)) value = *number;
    if (const auto* text = std::get_if<std::string>(&cell)) value = *text;
  }
  return json;
}

Json to_json(const inference::Interval& interval) { return Json::array({interval.lower, interval.upper}); }

Json counts_json(const Observations& observations) {
  return {{"n", observations.used},
          {"left_out",
           {{"unbroken", observations.unbroken},
            {"failed", observations.failed},
            {"unfinished", observations.unfinished},
            {"incomplete", observations.incomplete},
            {"repeated", observations.repeated},
            {"disconnected", observations.disconnected},
            {"elastic", observations.elastic},
            {"unfit", observations.unfit}}},
          {"notes", observations.notes},
          {"censored", observations.censored}};
}

std::string dump(const Json& json) { return json.dump(1, ' ', false, Json::error_handler_t::replace); }

}  // namespace firn::server
