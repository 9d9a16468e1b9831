#include "server/answers/field_estimate.hpp"

#include "common/rpc/wire.hpp"
#include "formats/study/disorder_lines.hpp"
#include "server/answers/presentation.hpp"
#include "server/sweep/axes.hpp"
#include "server/sweep/files.hpp"

namespace firn::server {
namespace {

namespace d = model::dimension;

v1::Table study_lines(const field::Estimate& estimate) {
  v1::Table table;
  table.set_title("For a study file");
  rpc::add_columns(table, {"[parameters]"});
  for (const std::string& line : model::disorder_lines(estimate, model::modulus)) rpc::add_row(table, {line});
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
    const model::UnitNames units = names_of(dimension);
    rpc::add_row(table, {name, figure_text(measured.value, units), figure_text(measured.error, units, 2),
                         units.handy});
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
      if (estimate.lengths[axis].value > 0) add(model::axis_lengths[axis], estimate.lengths[axis], d::length);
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
  if (estimate.porosity > 0) {
    table.add_notes(
        "only pixels of exactly 0 count as pores, and the other figures are the solid's own; for the pores "
        "of a CT scan, use 'firn scan'");
  }
  if (!estimate.constant) *answer.add_tables() = study_lines(estimate);
  answer.set_json(dump(json));
  return answer;
}

}  // namespace firn::server
