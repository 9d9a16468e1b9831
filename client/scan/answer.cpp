#include "client/scan/answer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "client/scan/warnings.hpp"
#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "formats/study/disorder_lines.hpp"
#include "model/parameters/units.hpp"

namespace firn::client {
namespace {

using Json = nlohmann::ordered_json;
using field::WindowStatistics;

// The value gets the decimals that give its error two digits.
std::string measured_text(field::Measured measured, double unit = 1) {
  if (measured.value == 0) return "-";
  if (!(measured.error > 0)) return rounded_text(measured.value / unit);
  const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(measured.error / unit))), 0, 12);
  return fmt::format("{0:.{2}f} ± {1:.{2}f}", measured.value / unit, measured.error / unit, decimals);
}

std::vector<std::string> study_lines(const ScanSurvey& survey, const ScanFlags& flags) {
  const WindowStatistics* window = survey.chosen();
  if (window == nullptr || window->field.length.value == 0 || !survey.plan.voxel.known) return {};
  std::vector<std::string> lines = model::disorder_lines(window->field, model::density);
  if (!window->is_sound()) lines.insert(lines.begin(), "# Not to be trusted: " + verdict_on(*window));
  lines.push_back("modulus_exponent = " + rounded_text(flags.modulus_exponent, 6));
  lines.push_back("critical_stretch_exponent = " + rounded_text(flags.stretch_exponent(), 6));
  return lines;
}

// In SI, so without a voxel size it has no lengths. All fields are null without a window.
Json window_json(const ScanSurvey& survey, const WindowStatistics* window) {
  const WindowStatistics none;
  const WindowStatistics& found = window != nullptr ? *window : none;
  const field::Estimate& field = found.field;
  const VoxelSize& voxel = survey.plan.voxel;
  Json json;
  const auto add = [&](const std::string& name, const Json& value, bool has = true) {
    json[name] = has && window != nullptr ? value : Json();
  };
  const auto add_measured = [&](const std::string& name, field::Measured measured, bool has) {
    add(name, measured.value, has);
    add(name + "_stderr", measured.error, has);
  };
  add("window", survey.side_of(found), voxel.known);
  add("window_voxels", found.window[0]);
  // A window that fills the scan shows no scatter, whatever the material's is.
  const bool has_scatter = !field.constant || !found.is_too_small();
  add_measured("density_cv", field.cv, has_scatter);
  add_measured("density_alpha", field.alpha, has_scatter);
  add("marginal", name(field.marginal), !field.constant);
  add("marginal_misfit", found.misfit, !field.constant);
  add("correlation", name(field.correlation), field.length.value > 0);
  add_measured("correlation_length", field.length, voxel.known && field.length.value > 0);
  for (int axis = 0; axis < 3; ++axis)
    add_measured(model::axis_lengths[axis], field.lengths[axis],
                 voxel.known && field.lengths[axis].value > 0);
  add("correlation_length_voxels", field.length.value / voxel.sides[0], field.length.value > 0);
  add("too_small", found.is_too_small());
  add("usable", found.is_sound());
  return json;
}

// From the largest window that the scan can tell, since that sees the longest correlations.
std::optional<double> porosity_error(const ScanSurvey& survey) {
  const auto window = std::find_if(survey.windows.rbegin(), survey.windows.rend(),
                                   [](const WindowStatistics& one) { return !one.is_too_small(); });
  return window == survey.windows.rend() ? std::nullopt : std::optional(window->field.mean.error);
}

Json summary_json(const ScanSurvey& survey) {
  const VoxelSize& voxel = survey.plan.voxel;
  const std::optional<double> error = porosity_error(survey);
  return {{"voxel_size", voxel.known ? Json(voxel.sides[0]) : Json()},
          {"threshold", survey.threshold ? Json(*survey.threshold) : Json()},
          {"solid", !survey.threshold    ? "labels"
                    : survey.plan.invert ? "dark"
                                         : "bright"},
          {"porosity", survey.porosity()},
          {"porosity_stderr", error ? Json(*error) : Json()}};
}

// By axis, and null without --stiffness.
Json stiffness_json(const ScanSurvey& survey, const std::optional<ScanStiffness>& stiffness) {
  Json json{{"moduli", nullptr}, {"relative_moduli", nullptr}, {"relative_stiffness", nullptr}};
  for (int axis = 0; stiffness && axis < survey.dimensions(); ++axis) {
    const std::string letter(1, "xyz"[axis]);
    const std::optional<double> share = stiffness->share(axis), solid = stiffness->plan.youngs_modulus;
    json["moduli"][letter] = share && solid ? Json(*share * *solid) : Json();
    json["relative_moduli"][letter] = share ? Json(*share) : Json();
    for (int other = axis; other < survey.dimensions(); ++other)
      json["relative_stiffness"][letter + "xyz"[other]] = stiffness->shares.stiffness[axis][other];
  }
  return json;
}

v1::Table stiffness_table(const ScanSurvey& survey, const ScanStiffness& stiffness) {
  const std::optional<double> solid = stiffness.plan.youngs_modulus;
  v1::Table table;
  table.set_title(fmt::format("Young's moduli, for a solid with {}ν = {}",
                              solid ? "E = " + model::stress_text(*solid, 4) + " and " : "",
                              stiffness.plan.poissons_ratio));
  rpc::add_columns(table, {"along", "share of the solid's"});
  if (solid) rpc::add_columns(table, {"modulus"});
  for (int axis = 0; axis < survey.dimensions(); ++axis) {
    const std::optional<double> share = stiffness.share(axis);
    std::vector<Value> row{std::string(1, "xyz"[axis]), share ? rounded_text(*share, 3) : "carries no load"};
    if (solid) row.emplace_back(share ? model::stress_text(*share * *solid, 3) : "-");
    rpc::add_row(table, row);
  }
  if (!solid) table.add_notes("give the solid's --youngs-modulus to get them as stresses");
  return table;
}

Json whole_json(const ScanSurvey& survey, const std::vector<std::string>& lines,
                const std::vector<std::string>& warnings) {
  const field::Voxels& counts = survey.counts();
  Json json{{"shape", std::vector(counts.rend() - survey.dimensions(), counts.rend())}};
  json.update(summary_json(survey));
  for (int axis = 0; axis < survey.dimensions(); ++axis) {
    const std::string letter(1, "xyz"[axis]);
    json["voxel_sides"][letter] = survey.plan.voxel.known ? Json(survey.plan.voxel.sides[axis]) : Json();
    json["joined"][letter] = survey.joined[axis];
  }
  json.update(window_json(survey, survey.chosen()));
  json["windows"] = Json::array();
  for (const WindowStatistics& window : survey.windows)
    json["windows"].push_back(window_json(survey, &window));
  json["study"] = lines;
  json["warnings"] = warnings;
  json["solid_labels"] = survey.threshold ? Json() : Json(survey.plan.solid_labels);
  json["padding_level"] = survey.padding ? Json(survey.padding->level) : Json();
  return json;
}

v1::Table flat_table(const ScanSurvey& survey, const std::optional<ScanStiffness>& stiffness) {
  const Json moduli = stiffness_json(survey, stiffness);
  v1::Table table;
  for (std::size_t i = 0; i < std::max<std::size_t>(1, survey.windows.size()); ++i) {
    Json fields = summary_json(survey);
    fields.update(window_json(survey, survey.windows.empty() ? nullptr : &survey.windows[i]));
    for (const auto& [axis, modulus] : moduli["moduli"].items()) {
      fields["modulus_" + axis] = modulus;
      fields["relative_modulus_" + axis] = moduli["relative_moduli"][axis];
    }
    std::vector<Value> row;
    for (const auto& [name, value] : fields.items()) {
      if (i == 0) rpc::add_columns(table, {name});
      row.push_back(value.is_number()    ? Value(value.get<double>())
                    : value.is_boolean() ? Value(value.get<bool>())
                    : value.is_string()  ? Value(value.get<std::string>())
                                         : Value());
    }
    rpc::add_row(table, row);
  }
  return table;
}

std::string solid_text(const ScanSurvey& survey) {
  const ScanPlan& plan = survey.plan;
  if (!survey.threshold)
    return fmt::format("{}the labels {}", plan.invert ? "all but " : "", fmt::join(plan.solid_labels, ", "));
  return fmt::format("the {} {}{} (--invert swaps the phases)",
                     plan.invert ? "dark levels, up to" : "bright levels, over",
                     rounded_text(*survey.threshold, 6), plan.threshold ? "" : " by Otsu's threshold");
}

v1::Table summary_table(const ScanSurvey& survey) {
  const VoxelSize& voxel = survey.plan.voxel;
  std::vector<std::string> sides, joined;
  for (int axis = 0; axis < survey.dimensions(); ++axis) {
    sides.push_back(voxel.text(voxel.sides[axis]));
    joined.push_back(fmt::format("{} {}", "xyz"[axis], survey.joined[axis] ? "yes" : "no"));
  }
  if (std::ranges::count(sides, sides[0]) == std::ssize(sides)) sides.resize(1);
  v1::Table table;
  rpc::add_columns(
      table,
      {"scan", fmt::format("{} voxels of {}", sides_text(survey.counts(), survey.counts()),
                           voxel.known ? fmt::format("{}", fmt::join(sides, " × ")) : "unknown size")});
  const auto add = [&](const char* topic, const std::string& text) {
    rpc::add_row(table, {std::string(topic), text});
  };
  add("levels",
      rounded_text(survey.bins.front().level, 6) + " to " + rounded_text(survey.bins.back().level, 6));
  add("solid", solid_text(survey));
  const std::optional<double> error = porosity_error(survey);
  add("porosity", rounded_text(survey.porosity()) + (error ? " ± " + rounded_text(*error, 2) : ""));
  add("faces joined", fmt::format("{}", fmt::join(joined, ", ")));
  return table;
}

v1::Table window_table(const ScanSurvey& survey) {
  const bool known = survey.plan.voxel.known;
  const double unit = known ? 1e-3 : 1;
  v1::Table table;
  table.set_title(
      fmt::format("The density in a sliding window, with lengths in {}", known ? "mm" : "voxels"));
  rpc::add_columns(table, {"window"});
  if (known) rpc::add_columns(table, {"voxels"});
  rpc::add_columns(table, {"density_cv", "marginal", "correlation"});
  for (int axis = 0; axis < survey.dimensions(); ++axis)
    rpc::add_columns(table, {fmt::format("length {}", "xyz"[axis])});
  rpc::add_columns(table, {"verdict"});
  for (const WindowStatistics& window : survey.windows) {
    const field::Estimate& field = window.field;
    std::vector<Value> row{rounded_text(survey.side_of(window) / unit)};
    if (known) row.emplace_back(static_cast<double>(window.window[0]));
    row.insert(row.end(), {measured_text(field.cv), std::string(field.constant ? "-" : name(field.marginal)),
                           std::string(field.length.value > 0 ? name(field.correlation) : "-")});
    for (int axis = 0; axis < survey.dimensions(); ++axis)
      row.emplace_back(measured_text(field.lengths[axis], unit));
    row.emplace_back(verdict_on(window));
    rpc::add_row(table, row);
  }
  if (!known) table.add_notes("give --voxel-size to get lengths, and the lines for a study");
  return table;
}

v1::Table study_table(const ScanSurvey& survey, const std::vector<std::string>& lines) {
  v1::Table table;
  table.set_title(fmt::format("For a study file, with {} window of {}",
                              survey.plan.window ? "the" : "the smallest usable",
                              survey.plan.voxel.text(survey.side_of(*survey.chosen()))));
  rpc::add_columns(table, {"[parameters]"});
  for (const std::string& line : lines) rpc::add_row(table, {line});
  table.add_notes(
      fmt::format("the exponents are assumed, not measured, and the means are missing: the density is {} of "
                  "the solid's. --study breaks pieces of the scan to find both",
                  rounded_text(1 - survey.porosity(), 3)));
  return table;
}

}  // namespace

v1::Answer scan_answer(const ScanSurvey& survey, const ScanFlags& flags,
                       const std::optional<ScanStiffness>& stiffness,
                       const std::vector<std::string>& warnings) {
  const std::vector<std::string> lines = study_lines(survey, flags);
  v1::Answer answer;
  *answer.add_tables() = summary_table(survey);
  if (stiffness) *answer.add_tables() = stiffness_table(survey, *stiffness);
  if (!survey.windows.empty()) *answer.add_tables() = window_table(survey);
  if (!lines.empty()) *answer.add_tables() = study_table(survey, lines);
  *answer.mutable_flat() = flat_table(survey, stiffness);
  Json json = whole_json(survey, lines, warnings);
  json.update(stiffness_json(survey, stiffness));
  answer.set_json(json.dump(1));
  return answer;
}

}  // namespace firn::client
