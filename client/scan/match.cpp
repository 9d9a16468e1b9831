#include "client/scan/match.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "formats/study/disorder_lines.hpp"
#include "model/runs/results.hpp"

namespace firn::client {
namespace {

using Runs = std::vector<Record>;

// What all runs must share, and what the trial fields must share besides.
constexpr const char* of_all[] = {"test",           "dimensions",       "width",     "height",
                                  "youngs_modulus", "tensile_strength", "softening", "loading"};
constexpr const char* of_field[] = {"marginal",
                                    "density_alpha",
                                    "correlation",
                                    "correlation_length_x",
                                    "correlation_length_y",
                                    "correlation_length_z",
                                    "horizon",
                                    "m",
                                    "poissons_ratio"};

struct Scatter {
  double mean = 0, cv = 0, count = 0;

  double mean_error() const { return mean * cv / std::sqrt(count); }
  double cv_error() const { return cv / std::sqrt(2 * count - 2); }
};

struct Outcome {
  double exponent = 0;
  Scatter modulus, strength;
};

Scatter scatter_of(const Runs& runs, const char* result) {
  const auto count = static_cast<double>(runs.size());
  double mean = 0, squares = 0;
  for (const Record& run : runs) mean += run.number(result) / count;
  for (const Record& run : runs) squares += std::pow(run.number(result) - mean, 2);
  return {mean, std::sqrt(squares / (count - 1)) / mean, count};
}

Outcome outcome_of(const Runs& runs) {
  return {runs[0].number_or("modulus_exponent", 0), scatter_of(runs, "modulus"),
          scatter_of(runs, "peak_stress")};
}

bool has_strength(const Record& run) { return model::broke(run["outcome"]) && run.has("modulus"); }

void require_alike(const Runs& runs, std::span<const char* const> names) {
  for (const char* name : names) {
    if (std::ranges::any_of(runs, [&](const Record& run) { return run[name] != runs[0][name]; }))
      throw std::invalid_argument(
          fmt::format("the runs differ in {}, so they cannot be compared; choose some with --where", name));
  }
}

void check_runs(const Runs& runs, const Runs& pieces, const Runs& fields) {
  constexpr std::size_t least_pieces = 4;
  if (pieces.size() < least_pieces || fields.empty())
    throw std::invalid_argument(
        "the study lacks pieces of a scan or trial fields; write one with 'firn scan --study FILE'");
  if (std::ranges::any_of(
          runs, [](const Record& run) { return !run.is("state", "done") && !run.is("state", "failed"); }))
    throw std::invalid_argument(
        "the study has not finished; 'firn wait' waits for it, and 'firn retry' revives cancelled runs");
  require_alike(runs, of_all);
  require_alike(fields, of_field);
  if (!runs[0].is("softening", "brittle") || !runs[0].has("tensile_strength"))
    throw std::invalid_argument(
        "only brittle samples are in proportion to their strength; give a tensile_strength, and no "
        "softening");
  if (const auto lacking = std::ssize(pieces) - std::ranges::count_if(pieces, has_strength); lacking > 0) {
    throw std::invalid_argument(
        fmt::format("{} gave no strength, so the mean of the others would be biased; 'firn results' says "
                    "why. Pieces without a load path are too small: choose a larger --piece",
                    counted(lacking, "piece")));
  }
}

// The first trial, or place between two, whose strength scatters so much; or else the nearest trial.
Outcome with_scatter(const std::vector<Outcome>& trials, double cv) {
  for (std::size_t i = 1; i < trials.size(); ++i) {
    const Outcome &low = trials[i - 1], &high = trials[i];
    if (cv < low.strength.cv || cv >= high.strength.cv) continue;
    const double share = (cv - low.strength.cv) / (high.strength.cv - low.strength.cv);
    const auto between = [&](const Scatter& one, const Scatter& other) {
      return Scatter{one.mean * std::pow(other.mean / one.mean, share), std::lerp(one.cv, other.cv, share),
                     one.count};
    };
    return {std::lerp(low.exponent, high.exponent, share), between(low.modulus, high.modulus),
            between(low.strength, high.strength)};
  }
  return std::ranges::min(trials, {}, [&](const Outcome& trial) { return std::abs(trial.strength.cv - cv); });
}

std::vector<std::string> lines_of(const Record& field, double exponent, double modulus, double strength) {
  std::vector<std::string> lines;
  const auto add = [&](const char* name, const std::string& value) {
    lines.push_back(fmt::format("{} = {}", name, value));
  };
  const auto add_text = [&](const char* name, const std::string& text) { add(name, "\"" + text + "\""); };
  const auto add_length = [&](const char* name, double metres) {
    add_text(name, rounded_text(metres * 1e3, 6) + " mm");
  };
  const double dimensions = field.number("dimensions");
  if (dimensions == 3) add("dimensions", "3");
  add_text("youngs_modulus", model::stress_text(modulus, 4));
  add_text("tensile_strength", model::stress_text(strength, 4));
  if (std::abs(field.number("poissons_ratio") - 1 / (dimensions + 1)) > model::horizon_tie)
    add("poissons_ratio", to_text(field["poissons_ratio"]));
  add_length("horizon", field.number("horizon"));
  add("m", to_text(field["m"]));
  add_text("marginal", field.text("marginal"));
  add("density_alpha", to_text(field["density_alpha"]));
  add("modulus_exponent", rounded_text(exponent, 3));
  add_text("correlation", field.text("correlation"));
  const double along_x = field.number("correlation_length_x");
  add_length("correlation_length", along_x);
  for (const char* axis : model::axis_lengths) {
    if (field.number_or(axis, along_x) != along_x) add_length(axis, field.number(axis));
  }
  return lines;
}

std::vector<std::string> doubts_of(const Record& field, const Outcome& pieces, const Outcome& matched,
                                   std::size_t left_out) {
  constexpr double least_lengths = 10, telling_errors = 2;
  std::vector<std::string> doubts;
  const auto differs = [](const Scatter& found, const Scatter& own) {
    return std::abs(found.cv - own.cv) > telling_errors * std::hypot(found.cv_error(), own.cv_error());
  };
  if (differs(pieces.strength, matched.strength))
    doubts.emplace_back(
        "no trial field scatters in strength as the pieces do, so the field's tails and its size effect are "
        "wrong: trust only its means, at the pieces' size");
  if (differs(pieces.modulus, matched.modulus))
    doubts.emplace_back(
        "the field's modulus scatters otherwise than the pieces' does: do not use it for the scatter of "
        "stiffness");
  if (field.number("height") < least_lengths * field.number("correlation_length_y"))
    doubts.emplace_back(
        "a piece is under ten correlation lengths long, so the field may be far off at other sizes: match it "
        "again with a larger --piece");
  if (left_out > 0)
    doubts.push_back(fmt::format("{} left out, since not every run gave a strength",
                                 counted(static_cast<std::int64_t>(left_out), "trial exponent")));
  return doubts;
}

v1::Table comparison(const Outcome& pieces, const Outcome& matched) {
  v1::Table table;
  table.set_title(fmt::format("{} of the scan, with standard errors",
                              counted(std::lround(pieces.strength.count), "piece")));
  rpc::add_columns(table, {"result", "mean", "scatter (%)", "the field's scatter (%)"});
  for (const auto& [name, found, own] : {std::tuple("modulus", pieces.modulus, matched.modulus),
                                         {"peak_stress", pieces.strength, matched.strength}}) {
    rpc::add_row(table, {std::string(name),
                         fmt::format("{} ± {:.1f} %", model::stress_text(found.mean, 3),
                                     100 * found.mean_error() / found.mean),
                         fmt::format("{:.1f} ± {:.1f}", 100 * found.cv, 100 * found.cv_error()),
                         fmt::format("{:.1f}", 100 * own.cv)});
  }
  return table;
}

}  // namespace

std::vector<std::string> columns_to_match() {
  std::vector<std::string> names{"state",       "outcome",     "modulus",
                                 "peak_stress", "modulus_map", "modulus_exponent"};
  names.insert(names.end(), std::begin(of_all), std::end(of_all));
  names.insert(names.end(), std::begin(of_field), std::end(of_field));
  return names;
}

v1::Answer match_answer(const std::vector<Record>& runs) {
  Runs pieces, fields;
  std::map<double, Runs> by_exponent;
  for (const Record& run : runs) {
    if (run.has("modulus_map")) {
      pieces.push_back(run);
    } else if (run.has("modulus_exponent")) {
      by_exponent[run.number("modulus_exponent")].push_back(fields.emplace_back(run));
    }
  }
  check_runs(runs, pieces, fields);
  std::vector<Outcome> trials;
  for (const auto& [exponent, own] : by_exponent) {
    if (own.size() > 1 && std::ranges::all_of(own, has_strength)) trials.push_back(outcome_of(own));
  }
  if (trials.empty())
    throw std::invalid_argument(
        "no trial field has two or more runs that all broke; 'firn results' says why");

  const Outcome found = outcome_of(pieces), matched = with_scatter(trials, found.strength.cv);
  const Record& field = fields[0];
  const double modulus = field.number("youngs_modulus") * found.modulus.mean / matched.modulus.mean,
               strength = field.number("tensile_strength") * found.strength.mean / matched.strength.mean;
  const std::vector<std::string> lines = lines_of(field, matched.exponent, modulus, strength),
                                 doubts =
                                     doubts_of(field, found, matched, by_exponent.size() - trials.size());
  v1::Answer answer;
  *answer.add_tables() = comparison(found, matched);
  v1::Table& study = *answer.add_tables();
  study.set_title("For a study file, with the pieces' means and their scatter of strength");
  rpc::add_columns(study, {"[parameters]"});
  for (const std::string& line : lines) rpc::add_row(study, {line});
  for (const std::string& doubt : doubts) study.add_notes(doubt);
  study.add_notes(
      "keep this horizon and m, and use it for samples no smaller than the pieces; for dynamic loading, add "
      "the porous material's density");

  nlohmann::ordered_json json{{"youngs_modulus", modulus},
                              {"tensile_strength", strength},
                              {"modulus_exponent", matched.exponent},
                              {"pieces", pieces.size()}};
  for (const auto& [name, one] :
       {std::pair<std::string, Scatter>("modulus", found.modulus), {"peak_stress", found.strength}})
    json.update({{name + "_mean", one.mean}, {name + "_stderr", one.mean_error()}, {name + "_cv", one.cv}});
  std::vector<Value> row;
  for (const auto& [name, value] : json.items()) {
    rpc::add_columns(*answer.mutable_flat(), {name});
    row.emplace_back(value.get<double>());
  }
  rpc::add_row(*answer.mutable_flat(), row);
  for (const std::string& doubt : doubts) answer.mutable_flat()->add_notes(doubt);
  json.update({{"study", lines}, {"warnings", doubts}});
  answer.set_json(json.dump(1));
  return answer;
}

}  // namespace firn::client
