#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/format.hpp"
#include "common/lists.hpp"
#include "common/rpc/wire.hpp"
#include "server/answers/prediction.hpp"
#include "server/answers/presentation.hpp"
#include "server/results/wire.hpp"

namespace firn::server {
namespace {

using inference::HoldOut;
using inference::Prediction;

// An interpolated place has none of its own.
const HoldOut* hold_out_of(const Predicted::Place& place, std::size_t statistic) {
  const std::optional<HoldOut>& trial = place.materials[0]->hold_outs[statistic];
  return place.materials.size() == 1 && trial && place.predictions[statistic].is_assumed() ? &*trial
                                                                                           : nullptr;
}

double error_of(const HoldOut& trial) { return trial.predicted.value / trial.observed - 1; }

Json prediction_json(const Predicted& predicted, const Predicted::Place& place, std::size_t statistic) {
  const Prediction& prediction = place.predictions[statistic];
  Json json = {{"at", to_json(place.at)},
               {"quantile", predicted.statistics[statistic].value_or(inference::not_available)},
               {"value", prediction.value},
               {"interval", to_json(prediction.interval)},
               {"reason", prediction.reason.empty() ? Json() : Json(prediction.reason)},
               {"extrapolation", prediction.extrapolation},
               {"interpolated", place.materials.size() > 1},
               {"hold_out", Json()},
               {"laws", Json::array()},
               {"method", prediction.method.empty() ? Json() : Json(prediction.method)},
               {"tails", Json::array()}};
  if (const HoldOut* trial = hold_out_of(place, statistic)) {
    json["hold_out"] = {{"at", {{predicted.x, trial->size}}},
                        {"predicted", trial->predicted.value},
                        {"interval", to_json(trial->predicted.interval)},
                        {"observed", trial->observed},
                        {"error", error_of(*trial)},
                        {"agrees", trial->agrees}};
  }
  for (const auto& [law, weight, value] : prediction.opinions)
    json["laws"].push_back({{"name", law}, {"weight", weight}, {"value", value}});
  for (const auto& [tail, weight, value] : prediction.tails)
    json["tails"].push_back({{"name", tail}, {"weight", weight}, {"value", value}});
  return json;
}

Json tail_json(const Predicted::SimulatedTail& simulated) {
  Json json = {
      {"at", to_json(simulated.at)}, {"reach", simulated.tail->reach()}, {"families", Json::array()}};
  for (const auto& [family, holds_to, error] : simulated.tail->verdicts())
    json["families"].push_back(
        {{"name", family.name}, {"holds_to", holds_to < 1 ? Json(holds_to) : Json()}, {"error", error}});
  return json;
}

v1::Table flat_predictions(const Predicted& predicted) {
  v1::Table table;
  for (const auto& [name, cell] : predicted.places[0].at)
    add_column(table, predicted.observations.column(name));
  add_column(table, "quantile");
  for (const char* name : {"value", "lower", "upper"})
    add_column(table, name, predicted.observations.column(predicted.y).dimension);
  for (const char* name : {"extrapolation", "hold_out_error"}) add_column(table, name);
  rpc::add_columns(table, {"reason", "method"});
  for (const Predicted::Place& place : predicted.places) {
    for (std::size_t i = 0; i < predicted.statistics.size(); ++i) {
      std::vector<Value> row;
      for (const auto& [name, first] : predicted.places[0].at)
        row.push_back(to_value(*inference::cell_in(place.at, name)));
      const Prediction& one = place.predictions[i];
      const HoldOut* trial = hold_out_of(place, i);
      row.insert(row.end(),
                 {figure(predicted.statistics[i].value_or(inference::not_available)), figure(one.value),
                  figure(one.interval.lower), figure(one.interval.upper), one.extrapolation,
                  trial != nullptr ? figure(error_of(*trial)) : Value(), one.reason, one.method});
      rpc::add_row(table, row);
    }
  }
  return table;
}

class PredictionTables {
 public:
  explicit PredictionTables(const Predicted& predicted)
      : predicted_(predicted), rows_(predicted.observations), units_(rows_.units_of(predicted.y)) {}

  v1::Table predictions() const {
    v1::Table table;
    table.set_title("Predicted " + predicted_.y);
    rpc::add_columns(table, {"at", "statistic", heading("value", units_),
                             interval_heading(predicted_.confidence), "extrapolated", "method"});
    Footnotes reasons;
    for (const Predicted::Place& place : predicted_.places) {
      for (std::size_t i = 0; i < predicted_.statistics.size(); ++i) {
        const Prediction& one = place.predictions[i];
        rpc::add_row(
            table,
            {group_text(rows_, place.at), statistic_text(predicted_.statistics[i]),
             figure_text(one.value, units_, 3),
             one.reason.empty() ? interval_text(one.interval, units_) : "none " + reasons.mark(one.reason),
             one.extrapolation > 1 ? rounded_text(one.extrapolation, 3) + " times" : "no", one.method});
      }
    }
    reasons.add_to(table);
    return table;
  }

  v1::Table hold_outs() const {
    v1::Table table;
    table.set_title("A test of the method: the largest size, predicted from the others");
    rpc::add_columns(table, {"at", "statistic", heading("predicted", units_),
                             interval_heading(predicted_.confidence), "observed", "error", "agree"});
    std::vector<const Predicted::Material*> shown;
    for (const Predicted::Place& place : predicted_.places) {
      for (const auto& material : place.materials) {
        if (std::ranges::count(shown, material.get()) == 0)
          add_hold_outs(table, *shown.emplace_back(material.get()));
      }
    }
    return table;
  }

  v1::Table verdicts() const {
    v1::Table table;
    table.set_title("Which tail holds: each is fitted to the first level, and compared with the deeper ones");
    rpc::add_columns(table, {"at", "tail", "holds down to", "last level", "error there"});
    for (const auto& [at, tail] : predicted_.tails()) {
      for (const auto& [family, holds_to, error] : tail->verdicts()) {
        rpc::add_row(table,
                     {group_text(rows_, at), family.name, holds_to < 1 ? probability_text(holds_to) : "-",
                      probability_text(tail->reach()), percent_text(error)});
      }
    }
    return table;
  }

  // Of the first place.
  v1::Table opinions() const {
    constexpr double least_weight = 0.005;
    const Predicted::Place& place = predicted_.places[0];
    v1::Table table;
    table.set_title("What each law says at " + group_text(rows_, place.at));
    rpc::add_columns(table, {"law", "weight"});
    for (const inference::Statistic& statistic : predicted_.statistics)
      rpc::add_columns(table, {heading(statistic_text(statistic), units_)});
    for (const Prediction::Opinion& law : place.predictions[0].opinions) {
      if (law.weight < least_weight) continue;
      std::vector<Value> row{law.law, fmt::format("{:.2f}", law.weight)};
      for (const Prediction& one : place.predictions) {
        const auto own = std::ranges::find(one.opinions, law.law, &Prediction::Opinion::law);
        row.emplace_back(own == one.opinions.end() ? "-" : figure_text(own->value, units_, 3));
      }
      rpc::add_row(table, row);
    }
    return table;
  }

 private:
  void add_hold_outs(v1::Table& table, const Predicted::Material& material) const {
    for (std::size_t i = 0; i < material.hold_outs.size(); ++i) {
      const std::optional<HoldOut>& trial = material.hold_outs[i];
      if (!trial) continue;
      inference::Group at = material.group;
      at.emplace(at.begin(), predicted_.x, trial->size);
      rpc::add_row(table, {group_text(rows_, at), statistic_text(predicted_.statistics[i]),
                           figure_text(trial->predicted.value, units_, 3),
                           interval_text(trial->predicted.interval, units_),
                           figure_text(trial->observed, units_, 3), percent_text(error_of(*trial)),
                           !trial->agrees                                        ? "no"
                           : trial->predicted.interval.contains(trial->observed) ? "yes"
                                                                                 : "roughly"});
    }
  }

  const Predicted& predicted_;
  const Observations& rows_;
  model::UnitNames units_;
};

std::string assumption_text(const Predicted::Place& place, std::size_t statistic, const std::string& name) {
  const inference::Predictor& predictor = place.materials[0]->predictor;
  const Prediction& one = place.predictions[statistic];
  std::vector<std::string> forms;
  for (const Prediction::Opinion& tail : one.tails) forms.push_back(tail.law);
  return fmt::format("the {} is rarer than one in {}, so it rests on the assumed form of the tail{}{}", name,
                     counted(std::ssize(predictor.specimens()), "specimen"),
                     forms.size() > 1
                         ? fmt::format("; its interval allows for {}, and --tail chooses one", listed(forms))
                         : "",
                     predictor.options().levels.empty() || !predictor.options().tail.empty()
                         ? ""
                         : "; the simulated levels do not reach it, and tell only of their own size");
}

void caution_about(const Predicted& predicted, const Predicted::Material& material, bool is_assumed,
                   std::vector<std::string>& notes) {
  const std::string where =
      material.group.empty() ? "" : "at " + group_text(predicted.observations, material.group) + ", ";
  for (const auto& [size, tail] : material.predictor.options().levels) {
    if (tail->is_stuck())
      add_once(notes, where +
                          "the chains of a level hardly moved, so the tail may be too high; raise per_level, "
                          "or try another seed");
    if (tail->doubtful_runs() == 0) continue;
    add_once(notes, fmt::format("{}{} ended unbroken at a low stress, and were taken for strong, so the tail "
                                "may be too high; test them further",
                                where, counted(tail->doubtful_runs(), "run")));
  }
  if (!is_assumed) return;
  if (material.predictor.no_law_fits())
    add_once(notes, where +
                        "no law passes through the means of all sizes, so the interval was widened, and may "
                        "still be too narrow; try without the smallest size");
  if (const auto stray = material.predictor.stray()) {
    add_once(notes, fmt::format("{}the {} of {} lies far from the others, and sways the answer; check it",
                                where, predicted.y,
                                value_text(predicted.observations.column(predicted.y), stray->strength)));
  }
  if (material.predictor.sizes() == 2)
    add_once(notes, where + "two sizes can neither tell the laws apart nor test the method; add a third");
  if (std::ranges::any_of(material.hold_outs, [](const auto& trial) { return trial && !trial->agrees; }))
    add_once(notes, where +
                        "the method misses the largest size by more than its errors allow, so do not rely on "
                        "it; add a larger size");
}

}  // namespace

std::string statistic_text(inference::Statistic statistic) {
  constexpr double least_percentage = 1e-3;
  if (!statistic) return "mean";
  return (*statistic < least_percentage ? probability_text(*statistic)
                                        : rounded_text(100 * *statistic, 6) + " %") +
         " quantile";
}

std::string verdict_text(const inference::Tail& tail) {
  std::vector<std::string> parts;
  for (const auto& [family, holds_to, error] : tail.verdicts()) {
    parts.push_back(holds_to == tail.reach() ? fmt::format("{} holds all the way ({} at the end)",
                                                           family.name, percent_text(error))
                    : holds_to < 1 ? fmt::format("{} holds only down to a probability of {}", family.name,
                                                 probability_text(holds_to))
                                   : family.name + " does not hold");
  }
  return parts.empty() ? "none could be fitted" : listed(parts);
}

std::vector<std::string> cautions_about(const Predicted& predicted) {
  // The tests in docs/prediction.md go this far.
  constexpr double checked_reach = 9, useless_ratio = 3;
  std::vector<std::string> notes;
  for (const Predicted::Place& place : predicted.places) {
    const auto count = std::ssize(place.materials[0]->predictor.specimens());
    for (std::size_t i = 0; i < place.predictions.size(); ++i) {
      const Prediction& one = place.predictions[i];
      const inference::Statistic quantile = predicted.statistics[i];
      if (!one.reason.empty()) continue;
      if (one.extrapolation > checked_reach)
        add_once(notes, fmt::format("the method has been checked up to {} times the largest size; further "
                                    "out, a part may break in a way that no small sample shows",
                                    checked_reach));
      if (quantile && one.is_assumed() && static_cast<double>(count) * std::min(*quantile, 1 - *quantile) < 1)
        add_once(notes, assumption_text(place, i, statistic_text(quantile)));
      if (one.interval.upper > useless_ratio * one.interval.lower)
        add_once(notes,
                 std::string("an interval spans over a factor of three, so its value says little; ") +
                     (one.method == "subset" ? "raise per_level"
                      : one.extrapolation == 1 && quantile && predicted.observations.of_runs
                          ? "add realizations, or simulate the tail with realizations = { tail = 1e-6 }"
                          : "add larger sizes or realizations"));
    }
    if (place.materials.size() > 1)
      add_once(notes, group_text(predicted.observations, place.group) +
                          " was not tested, and is interpolated between its neighbours");
    for (const auto& material : place.materials)
      caution_about(predicted, *material, std::ranges::any_of(place.predictions, &Prediction::is_assumed),
                    notes);
  }
  return notes;
}

v1::Answer present(const Predicted& predicted) {
  Json json = {{"x", predicted.x.empty() ? Json() : Json(predicted.x)},
               {"y", predicted.y},
               {"unit", names_of(predicted.observations.column(predicted.y).dimension).si},
               {"confidence", predicted.confidence}};
  json.update(counts_json(predicted.observations));
  const std::vector<std::string> cautions = cautions_about(predicted);
  json["warnings"] = cautions;
  for (const Predicted::Place& place : predicted.places) {
    for (std::size_t i = 0; i < predicted.statistics.size(); ++i)
      json["predictions"].push_back(prediction_json(predicted, place, i));
  }
  for (const Predicted::SimulatedTail& tail : predicted.tails()) json["levels"].push_back(tail_json(tail));
  v1::Answer answer;
  answer.set_json(dump(json));
  *answer.mutable_flat() = flat_predictions(predicted);
  const PredictionTables tables(predicted);
  *answer.add_tables() = tables.predictions();
  add_notes(answer, cautions, predicted.observations);
  if (v1::Table verdicts = tables.verdicts(); verdicts.rows_size() > 0)
    *answer.add_tables() = std::move(verdicts);
  if (v1::Table trials = tables.hold_outs(); trials.rows_size() > 0) *answer.add_tables() = std::move(trials);
  if (v1::Table laws = tables.opinions(); laws.rows_size() > 1 && predicted.places.size() == 1)
    *answer.add_tables() = std::move(laws);
  return answer;
}

}  // namespace firn::server
