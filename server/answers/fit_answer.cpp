#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/rpc/wire.hpp"
#include "server/answers/fit.hpp"
#include "server/answers/presentation.hpp"
#include "server/results/wire.hpp"

namespace firn::server {
namespace {

using inference::Estimate;
using inference::ModelFit;

// Where the best fit lies is worth a number only while its standard error leaves it a significant digit.
double stated_value(const Estimate& estimate) {
  const bool meaningful = estimate.determined || estimate.standard_error < std::abs(estimate.value);
  return meaningful ? estimate.value : inference::not_available;
}

inference::Interval best_interval(const Estimate& estimate) {
  return estimate.bootstrap.value_or(estimate.interval);
}

std::string scale_text(const Estimate& estimate) {
  if (!estimate.scale) return "";
  const auto& [column, power, fitted] = *estimate.scale;
  if (fitted) return fmt::format("({} in SI)^{}", column, inference::power_name(estimate.name));
  return power == 0.5 ? "sqrt(" + column + ")" : fmt::format("{}^{}", column, power);
}

// What tells a shape from the others: its notch, and the axes that are geometry.
inference::Group shape_group(const Fitted& fitted, const Geometry::Shape& shape) {
  const std::vector<std::string> geometric = columns_for_geometry();
  inference::Group group = fitted.cells_of(shape.row);
  std::erase_if(group, [&](const auto& cell) {
    return cell.first != fitted.options.x && (std::ranges::count(fitted.observations.axes, cell.first) == 0 ||
                                              std::ranges::count(geometric, cell.first) == 0);
  });
  return group;
}

double factor_of(const Fitted& fitted, const Geometry::Shape& shape) {
  return std::get<double>(fitted.observations.data.column(geometry_factor_column)[shape.row]);
}

v1::Table geometry_table(const Fitted& fitted, const std::vector<Geometry::Shape>& shapes) {
  constexpr std::size_t most_rows = 30;
  v1::Table table;
  table.set_title("Geometry factors; similar specimens share one");
  rpc::add_columns(table, {"specimen", "Y", "from"});
  for (std::size_t i = 0; i < std::min(shapes.size(), most_rows); ++i) {
    rpc::add_row(table, {group_text(fitted.observations, shape_group(fitted, shapes[i])),
                         fmt::format("{:.3f}", factor_of(fitted, shapes[i])), shapes[i].source});
  }
  if (shapes.size() > most_rows) table.add_notes(fmt::format("--format json has all {}", shapes.size()));
  return table;
}

Json estimate_json(const Fitted& fitted, const Estimate& estimate) {
  return {{"name", estimate.name},
          {"group", to_json(estimate.group)},
          {"value", stated_value(estimate)},
          {"stderr", estimate.standard_error},
          {"interval", to_json(best_interval(estimate))},
          {"interval_method", estimate.bootstrap ? "bootstrap" : "wald"},
          {"unit", names_of(fitted.dimension_of(estimate)).si},
          {"times", estimate.scale ? Json(scale_text(estimate)) : Json()},
          {"determined", estimate.determined},
          {"reason", estimate.determined ? Json() : Json(estimate.reason)}};
}

Json fit_json(const Fitted& fitted) {
  Json json = {{"law", fitted.law->name},
               {"x", fitted.options.x},
               {"y", fitted.options.y},
               {"errors", fitted.options.errors == inference::Errors::relative ? "relative" : "absolute"},
               {"confidence", fitted.options.confidence}};
  json.update(counts_json(fitted.observations));
  for (const ModelFit& model : fitted.models) {
    Json parameters = Json::array();
    for (const Estimate& estimate : model.parameters) parameters.push_back(estimate_json(fitted, estimate));
    json["models"].push_back({{"name", model.model.name},
                              {"formula", formula(model.model)},
                              {"n", model.rows},
                              {"k", model.parameter_count},
                              {"rss", model.rss},
                              {"log_likelihood", model.log_likelihood},
                              {"aic", model.aic},
                              {"delta_aic", model.delta_aic},
                              {"aicc", model.aicc},
                              {"bic", model.bic},
                              {"weight", model.weight},
                              {"parameters", parameters}});
  }
  for (const Geometry::Shape& shape :
       fitted.geometry ? fitted.geometry->shapes : std::vector<Geometry::Shape>()) {
    json["geometry"].push_back({{"group", to_json(shape_group(fitted, shape))},
                                {"factor", factor_of(fitted, shape)},
                                {"source", shape.source}});
  }
  for (const inference::WeibullGroup& group : fitted.distributions) {
    Json families = Json::array();
    for (const inference::FamilyFit& family : group.families) {
      families.push_back({{"name", family.name},
                          {"aic", family.aic},
                          {"delta_aic", family.delta_aic},
                          {"weight", family.weight}});
    }
    json["distributions"].push_back({{"group", to_json(group.group)},
                                     {"n", group.points.size() + group.censored},
                                     {"shape", estimate_json(fitted, group.shape)},
                                     {"scale", estimate_json(fitted, group.scale)},
                                     {"anderson_darling", group.anderson_darling},
                                     {"p_value", group.p_value},
                                     {"families", families},
                                     {"censored", group.censored}});
  }
  return json;
}

v1::Table flat_table(const Fitted& fitted) {
  std::vector<std::string> groups;
  for (const ModelFit& model : fitted.models) {
    for (const std::string& column : columns_of(model.model)) {
      if (std::find(groups.begin(), groups.end(), column) == groups.end()) groups.push_back(column);
    }
  }
  v1::Table table;
  rpc::add_columns(table, {"model", "aic", "delta_aic", "aicc", "bic", "weight", "parameter", "times",
                           "value", "stderr", "lower", "upper", "unit", "determined", "reason"});
  for (const std::string& group : groups) add_column(table, fitted.observations.column(group));
  for (const ModelFit& model : fitted.models) {
    for (const Estimate& estimate : model.parameters) {
      const inference::Interval interval = best_interval(estimate);
      std::vector<Value> row{model.model.name,
                             figure(model.aic),
                             figure(model.delta_aic),
                             figure(model.aicc),
                             figure(model.bic),
                             figure(model.weight),
                             estimate.name,
                             scale_text(estimate),
                             figure(stated_value(estimate)),
                             figure(estimate.standard_error),
                             figure(interval.lower),
                             figure(interval.upper),
                             names_of(fitted.dimension_of(estimate)).si,
                             estimate.determined,
                             estimate.reason};
      for (const std::string& group : groups) {
        const auto cell = std::find_if(estimate.group.begin(), estimate.group.end(),
                                       [&](const auto& c) { return c.first == group; });
        row.push_back(cell == estimate.group.end() ? Value() : to_value(cell->second));
      }
      rpc::add_row(table, row);
    }
  }
  for (const std::string& note : fitted.observations.notes) table.add_notes(note);
  return table;
}

std::string fixed(double number, int decimals) {
  return std::isfinite(number) ? fmt::format("{:.{}f}", number, decimals) : "-";
}

v1::Table ranking_table(const Fitted& fitted) {
  v1::Table table;
  table.set_title(fitted.law->title + ": " +
                  fmt::format(fmt::runtime(fitted.law->equation), fmt::arg("x", fitted.options.x),
                              fmt::arg("y", (fitted.geometry ? "Y " : "") + fitted.options.y)));
  rpc::add_columns(table, {"model", "formula", "K", "AIC", "ΔAIC", "AICc", "BIC", "weight"});
  for (const ModelFit& model : fitted.models) {
    const std::string text = formula(model.model);
    rpc::add_row(table,
                 {model.model.name == text ? "-" : model.model.name, text,
                  static_cast<double>(model.parameter_count), fixed(model.aic, 1), fixed(model.delta_aic, 1),
                  fixed(model.aicc, 1), fixed(model.bic, 1), fixed(model.weight, 3)});
  }
  for (const std::string& note : fitted.observations.notes) table.add_notes(note);
  return table;
}

v1::Table parameter_table(const Fitted& fitted, const ModelFit& model) {
  v1::Table table;
  const std::string text = formula(model.model);
  table.set_title(model.model.name == text ? text : model.model.name + ": " + text);
  rpc::add_columns(
      table, {"parameter", "group", "value", "stderr", interval_heading(fitted.options.confidence), "unit"});
  Footnotes reasons;
  for (const Estimate& estimate : model.parameters) {
    // The groups of one parameter share a unit.
    double largest = 0;
    for (const Estimate& other : model.parameters)
      largest =
          std::max(largest, other.name == estimate.name && other.determined ? std::abs(other.value) : 0);
    const model::UnitNames units = names_of(fitted.dimension_of(estimate), largest);
    std::vector<Value> row{estimate.name + (estimate.scale ? " / " + scale_text(estimate) : ""),
                           group_text(fitted.observations, estimate.group)};
    if (estimate.determined) {
      row.insert(row.end(),
                 {figure_text(estimate.value, units), figure_text(estimate.standard_error, units, 2),
                  interval_text(best_interval(estimate), units), units.handy});
    } else {
      row.insert(row.end(), {"-", "-", "not determined " + reasons.mark(estimate.reason), ""});
    }
    rpc::add_row(table, row);
  }
  reasons.add_to(table);
  return table;
}

v1::Table distribution_table(const Fitted& fitted) {
  const model::UnitNames units = fitted.observations.units_of(fitted.options.y);
  v1::Table table;
  table.set_title("Each group on its own");
  rpc::add_columns(table, {"group", "n", "shape", "interval", heading("scale", units), "interval", "A²", "p",
                           "ΔAIC Weibull", "Gumbel", "log-normal"});
  for (const inference::WeibullGroup& group : fitted.distributions) {
    const std::string name = group_text(fitted.observations, group.group);
    if (!group.shape.determined) {
      table.add_notes(name + ": not determined: " + group.shape.reason);
      continue;
    }
    std::vector<Value> row{name,
                           static_cast<double>(group.points.size() + group.censored),
                           figure_text(group.shape.value, {}, 3),
                           interval_text(best_interval(group.shape)),
                           figure_text(group.scale.value, units),
                           interval_text(best_interval(group.scale), units),
                           fixed(group.anderson_darling, 2),
                           fixed(group.p_value, 3)};
    for (const char* wanted : {"weibull", "gumbel", "lognormal"}) {
      const auto family = std::find_if(group.families.begin(), group.families.end(),
                                       [&](const auto& f) { return f.name == wanted; });
      row.emplace_back(family == group.families.end() ? "-" : fixed(family->delta_aic, 1));
    }
    rpc::add_row(table, row);
  }
  table.add_notes("A² is Anderson and Darling's statistic; a small p speaks against a Weibull distribution");
  if (fitted.observations.censored > 0)
    table.add_notes("that test does not hold for a group with unbroken samples");
  return table;
}

}  // namespace

v1::Answer present(const Fitted& fitted) {
  v1::Answer answer;
  answer.set_json(dump(fit_json(fitted)));
  *answer.mutable_flat() = flat_table(fitted);
  *answer.add_tables() = ranking_table(fitted);
  for (const ModelFit& model : fitted.models) {
    const bool best = &model == &fitted.models.front();
    if (best || !model.model.candidate || fitted.all_in_detail)
      *answer.add_tables() = parameter_table(fitted, model);
  }
  if (!fitted.distributions.empty()) *answer.add_tables() = distribution_table(fitted);
  if (fitted.geometry) *answer.add_tables() = geometry_table(fitted, fitted.geometry->shapes);
  return answer;
}

}  // namespace firn::server
