#include "server/statistics/field_estimate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/rpc/wire.hpp"
#include "model/field/estimate.hpp"
#include "server/statistics/presentation.hpp"
#include "server/sweep/axes.hpp"
#include "server/sweep/files.hpp"

namespace firn::server {
namespace {

namespace d = model::dimension;
constexpr const char* axis_lengths[] = {"correlation_length_x", "correlation_length_y",
                                        "correlation_length_z"};

v1::Table study_lines(const field::Estimate& estimate) {
  v1::Table table;
  table.set_title("For a study file");
  rpc::add_columns(table, {"[parameters]"});
  const auto line = [&](std::string_view key, const std::string& value) {
    rpc::add_row(table, {fmt::format("{} = {}", key, value)});
  };
  const auto quoted = [](std::string_view text) { return fmt::format("\"{}\"", text); };
  const auto length = [&](double value) { return quoted(figure_text(value, d::length, 3) + " mm"); };
  line("marginal", quoted(name(estimate.marginal)));
  if (estimate.marginal == field::MarginalFamily::empirical) {
    line("marginal_samples", quoted("samples.csv") + "  # the map's solid values, in one column");
  } else {
    line("alpha", figure_text(estimate.alpha.value, {}, 3));
  }
  if (estimate.marginal == field::MarginalFamily::two_phase)
    line("phase_fraction", figure_text(estimate.phase_fraction, {}, 3));
  line("correlation", quoted(name(estimate.correlation)));
  if (estimate.correlation == field::CorrelationFamily::matern)
    line("matern_nu", figure_text(estimate.matern_nu, {}, 2));
  line("correlation_length", length(estimate.length.value));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const field::Measured& along = estimate.lengths[axis];
    if (along.value > 0 && std::abs(along.value - estimate.length.value) > 2 * along.error)
      line(axis_lengths[axis], length(along.value));
  }
  return table;
}

}  // namespace

v1::Answer answer_field_estimate(const v1::EstimateRequest& request) {
  const double pixel = sweep::at_origin(
      "--pixel-size", [&] { return model::parse_quantity(request.pixel_size(), d::length); });
  const field::Estimate estimate = field::estimate(sweep::checked_map(request.map()), pixel);

  v1::Answer answer;
  v1::Table& table = *answer.add_tables();
  v1::Table& flat = *answer.mutable_flat();
  rpc::add_columns(table, {"quantity", "value", "stderr", "unit"});
  Json json;
  std::vector<Value> row;
  const auto add = [&](const std::string& name, field::Measured measured, const model::Dimension& dimension) {
    rpc::add_row(table, {name, figure_text(measured.value, dimension),
                         figure_text(measured.error, dimension, 2), names_of(dimension).handy});
    json[name] = measured.value;
    json[name + "_stderr"] = measured.error;
    rpc::add_columns(flat, {name, name + "_stderr"});
    row.insert(row.end(), {measured.value, measured.error});
  };
  add("mean", estimate.mean, d::none);
  add("porosity", {estimate.porosity}, d::none);
  add("alpha", estimate.alpha, d::none);
  add("cv", estimate.cv, d::none);
  if (!estimate.constant) {
    add("correlation_length", estimate.length, d::length);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (estimate.lengths[axis].value > 0) add(axis_lengths[axis], estimate.lengths[axis], d::length);
    }
    json["marginal"] = name(estimate.marginal);
    json["correlation"] = name(estimate.correlation);
    if (estimate.marginal == field::MarginalFamily::two_phase)
      json["phase_fraction"] = estimate.phase_fraction;
    if (estimate.correlation == field::CorrelationFamily::matern) json["matern_nu"] = estimate.matern_nu;
    rpc::add_columns(flat, {"marginal", "correlation"});
    row.insert(row.end(), {std::string(name(estimate.marginal)), std::string(name(estimate.correlation))});
  }
  rpc::add_row(flat, row);
  json["warnings"] = estimate.warnings;
  for (const std::string& warning : estimate.warnings) {
    table.add_notes(warning);
    flat.add_notes(warning);
  }
  if (!estimate.constant) *answer.add_tables() = study_lines(estimate);
  answer.set_json(dump(json));
  return answer;
}

}  // namespace firn::server
