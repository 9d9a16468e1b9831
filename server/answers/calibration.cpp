#include "server/answers/calibration.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/format.hpp"
#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"
#include "server/answers/axes.hpp"
#include "server/answers/measured_curves.hpp"
#include "server/answers/presentation.hpp"

namespace firn::server {
namespace {

using inference::Cell;

// A laboratory's specimen is of the sweep's kind if its lengths are within this share.
constexpr double length_tolerance = 0.03;
// These are compared also where the sweep has only one value.
const std::vector<std::string> telling_lengths{
    "size", "height", "diameter", "span", "notch_half_length", "notch_depth"};

std::string strength_column(const v1::CalibrateRequest& request) {
  return request.y().empty() ? "peak_stress" : request.y();
}

std::vector<std::string> free_columns(const v1::CalibrateRequest& request) {
  std::vector<std::string> names(request.free().begin(), request.free().end());
  inference::check_free_count(names.size());
  if (std::set(names.begin(), names.end()).size() < names.size())
    throw std::invalid_argument("a free parameter is named twice; name each once");
  return names;
}

Observations observe_measured(const v1::CalibrateRequest& request, std::vector<std::string> also) {
  if (!request.measured().has_measurements())
    throw std::invalid_argument("give the laboratory's strengths with --csv FILE");
  return observe_file(request.measured(), {.numbers = {strength_column(request)},
                                           .unbroken = Wanted::Unbroken::censored,
                                           .also = std::move(also),
                                           .each_sample_once = true});
}

inference::FreeParameter free_parameter(const Observations& sweep, const std::string& name) {
  constexpr double wide = 10;
  const auto [least, most] = std::ranges::minmax(sweep.data.numbers(name));
  const model::Dimension dimension = sweep.column(name).dimension;
  return {name, (dimension != model::dimension::none && dimension != model::dimension::angle) ||
                    name.ends_with("_stretch") || most > wide * least};
}

// Finds the kind of specimen in the sweep that a laboratory's row is.
class Matcher {
 public:
  Matcher(const Observations& sweep, const Observations& measured,
          const std::vector<std::vector<std::size_t>>& kinds, const std::vector<std::string>& columns)
      : sweep_(sweep), measured_(measured), kinds_(kinds) {
    for (const std::string& name : columns) {
      if (!measured.has(name) || !sweep.has(name) || std::ranges::count(columns_, name) > 0) continue;
      const std::vector<Cell>& cells = sweep.data.column(name);
      const auto is_even = [&](const std::vector<std::size_t>& rows) {
        return std::ranges::all_of(
            rows, [&](std::size_t row) { return inference::same_cell(cells[row], cells[rows[0]]); });
      };
      if (std::ranges::all_of(kinds, is_even)) columns_.push_back(name);
    }
  }

  // The nearest; several if the row does not say which.
  std::vector<std::size_t> kinds_of(std::size_t row) const {
    std::map<double, std::vector<std::size_t>> by_distance;
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      double distance = 0;
      for (const std::string& name : columns_)
        distance = std::max(
            distance, apart(sweep_.data.column(name)[kinds_[kind][0]], measured_.data.column(name)[row]));
      if (distance <= length_tolerance) by_distance[distance].push_back(kind);
    }
    return by_distance.empty() ? std::vector<std::size_t>() : by_distance.begin()->second;
  }

  std::string measured_text(std::size_t row) const { return text_of(measured_, row); }
  std::string swept_text() const {
    return text_of(sweep_, kinds_[0][0]) + (kinds_.size() > 1 ? " and others" : "");
  }

 private:
  static double apart(const Cell& swept, const Cell& measured) {
    if (swept == Cell() || measured == Cell() || inference::same_cell(swept, measured)) return 0;
    const auto *first = std::get_if<double>(&swept), *second = std::get_if<double>(&measured);
    return first != nullptr && second != nullptr ? std::abs((*second - *first) / *first) : HUGE_VAL;
  }

  std::string text_of(const Observations& rows, std::size_t row) const {
    inference::Group group;
    for (const std::string& name : columns_) group.emplace_back(name, rows.data.column(name)[row]);
    return group_text(rows, group);
  }

  const Observations &sweep_, &measured_;
  const std::vector<std::vector<std::size_t>>& kinds_;
  std::vector<std::string> columns_;
};

// The laboratory's rows of each kind.
std::vector<std::vector<std::size_t>> sort_rows(const Matcher& matcher, const Observations& measured,
                                                const inference::Grouping& kinds,
                                                std::vector<std::string>& notes) {
  std::vector<std::vector<std::size_t>> rows(kinds.groups.size());
  std::vector<std::size_t> strangers;
  for (std::size_t row = 0; row < measured.data.rows(); ++row) {
    const std::vector<std::size_t> found = matcher.kinds_of(row);
    if (found.size() > 1) {
      const inference::Group& first = kinds.groups[found[0]];
      throw std::invalid_argument(
          fmt::format("the sweep varies {0}, and the measurements do not say which value is theirs; add a "
                      "column {0} to them, fix it with --where, or free it",
                      std::ranges::mismatch(first, kinds.groups[found[1]]).in1->first));
    }
    (found.empty() ? strangers : rows[found[0]]).push_back(row);
  }
  if (strangers.size() == measured.data.rows()) {
    throw std::invalid_argument(
        fmt::format("the measurements have {}, but the sweep has {}; sweep the specimens that were measured",
                    matcher.measured_text(0), matcher.swept_text()));
  }
  if (!strangers.empty()) {
    notes.push_back(
        fmt::format("the sweep has no specimens such as {}, which leaves out {} of the measurements",
                    matcher.measured_text(strangers[0]), counted(std::ssize(strangers), "row")));
  }
  return rows;
}

}  // namespace

void check_calibration(const v1::CalibrateRequest& request) {
  for (const std::string& name : free_columns(request)) model::find_parameter(name);
  for (const std::string& text : request.data().where())
    static_cast<void>(model::Condition(text, model::all_columns()));
  if (request.has_curves()) {
    curves_in(request.curves());
  } else {
    observe_measured(request, telling_lengths);
  }
}

Calibrated calibrate(storage::Store& store, const v1::CalibrateRequest& request) {
  const std::vector<std::string> free = free_columns(request);
  Calibrated calibrated{.y = strength_column(request)};
  if (request.has_confidence()) calibrated.confidence = request.confidence();
  Wanted wanted{.numbers = free,
                .unbroken = Wanted::Unbroken::censored,
                .also = telling_lengths,
                .axes_tell = true,
                .each_sample_once = true};
  if (request.has_curves()) {
    if (request.has_measured() || !request.y().empty() || request.data().has_measurements())
      throw std::invalid_argument(
          "--curves compares whole curves with those of a study's runs; drop --csv, --y and --sweep");
    calibrated.y = "curves";
    wanted = {.numbers = free,
              .unbroken = Wanted::Unbroken::taken,
              .also = {"width", "height", "thickness", "span", "load_span"},
              .axes_tell = true,
              .whole_runs = true};
  }
  wanted.numbers.insert(wanted.numbers.begin(), request.has_curves() ? "steps" : calibrated.y);
  const Observations& sweep = calibrated.sweep = observe(store, request.data(), wanted);
  for (const std::string& note : sweep.notes) calibrated.notes.push_back("the sweep: " + note);
  for (const std::string& name : free) {
    calibrated.free.push_back(free_parameter(sweep, name));
    if (count_levels(sweep.data, {name}) == 2)
      calibrated.notes.push_back(
          "two values of " + name +
          " cannot show how strength bends between them, which widens the intervals; sweep three or more");
  }
  if (request.has_curves()) return calibrate_on_curves(store, request, std::move(calibrated));

  std::vector<std::string> shared = sweep.axes;
  shared.insert(shared.end(), telling_lengths.begin(), telling_lengths.end());
  const Observations measured = observe_measured(request, shared);
  const model::Dimension swept = sweep.column(calibrated.y).dimension,
                         own = measured.column(calibrated.y).dimension;
  if (swept != own) {
    throw std::invalid_argument(fmt::format(
        "the measurements need the unit of {0}, as in the header '{0} ({1})'; for loads, give --y peak_load",
        calibrated.y, names_of(swept).handy));
  }
  for (const std::string& note : measured.notes) calibrated.notes.push_back("the measurements: " + note);

  const inference::Grouping kinds = group_rows(sweep.data, independent_axes(sweep.data, free, sweep.axes));
  const std::vector<std::vector<std::size_t>> runs = kinds.members();
  const auto rows = sort_rows(Matcher(sweep, measured, runs, shared), measured, kinds, calibrated.notes);
  for (std::size_t kind = 0; kind < rows.size(); ++kind) {
    if (rows[kind].empty()) continue;
    calibrated.trials.push_back(
        {points_of(calibrated, runs[kind], specimens_of(sweep, "", calibrated.y, runs[kind])),
         specimens_of(measured, "", calibrated.y, rows[kind])});
    calibrated.specimens.push_back(kinds.groups[kind]);
  }
  calibrated.result = inference::calibrate(calibrated.free, calibrated.trials, calibrated.confidence);
  if (!calibrated.result.uses_scatter)
    calibrated.notes.emplace_back("the sweep has no scatter, so only the means were compared");
  return calibrated;
}

}  // namespace firn::server
