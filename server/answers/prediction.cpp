#include "server/answers/prediction.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "common/format.hpp"
#include "common/lists.hpp"
#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"
#include "server/answers/axes.hpp"
#include "server/answers/places.hpp"
#include "server/answers/presentation.hpp"
#include "server/answers/stored_tails.hpp"

namespace firn::server {
namespace {

using inference::Cell;
using inference::cell_in;
using inference::Group;

// The lengths along which laws of size hold, the likeliest first.
const std::vector<std::string> specimen_sizes{"size", "height", "diameter", "width", "thickness", "span"};
const std::vector<std::string> notch_sizes{"notch_half_length", "notch_depth"};
const std::vector<std::string> notch_columns{"notch_half_length", "notch_depth", "first_notch"};

const std::string& tail_of(const v1::PredictRequest& request) {
  if (request.tail().empty() || contains(inference::tail_methods, request.tail())) return request.tail();
  throw std::invalid_argument(fmt::format("the tail must be one of {}, not '{}'",
                                          fmt::join(inference::tail_methods, ", "), request.tail()));
}

// Of the named columns, or else of those that vary; by preference one at a value that was not tested. A
// column that Firn does not know may be a size such as a volume.
std::string size_column(const Observations& observations, const std::vector<std::string>& named,
                        const std::vector<Group>& places) {
  const auto varies = [&](const std::string& name) { return count_levels(observations.data, {name}) > 1; };
  std::vector<std::string> possible = specimen_sizes;
  if (!named.empty()) possible.insert(possible.end(), notch_sizes.begin(), notch_sizes.end());
  for (const std::string& name : named) {
    const model::Column& column = observations.column(name);
    const auto [length, mass, time, angle] = column.dimension.powers;
    const bool foreign = std::ranges::count(model::all_columns(), name, &model::Column::name) == 0;
    if (foreign && length > 0 && mass == 0 && time == 0 && angle == 0) possible.push_back(name);
  }
  std::erase_if(possible, [&](const std::string& name) {
    return named.empty() ? !observations.has(name) || !varies(name) : !contains(named, name);
  });
  const auto is_tested = [&](const std::string& name) {
    return std::ranges::all_of(places, [&](const Group& place) {
      const Cell* asked = cell_in(place, name);
      return asked == nullptr || std::ranges::any_of(observations.data.column(name), [&](const Cell& cell) {
               return inference::same_cell(cell, *asked);
             });
    });
  };
  std::ranges::stable_sort(possible, {}, is_tested);
  const auto varying = std::ranges::find_if(possible, varies);
  return varying != possible.end() ? *varying : possible.empty() ? "" : possible[0];
}

class Forecaster {
 public:
  Forecaster(Predicted& result, std::vector<std::string> named, std::string tail, const StoredTails& tails)
      : result_(result),
        rows_(result.observations),
        tails_(tails),
        tail_(std::move(tail)),
        named_(std::move(named)) {
    std::erase(named_, result.x);
    std::vector<std::string> axes = result.x.empty() ? rows_.axes : axes_beside_size(rows_, result.x);
    std::erase(axes, result.y);
    others_ = independent_axes(rows_.data, named_, axes);
    axes = others_;
    axes.insert(axes.end(), named_.begin(), named_.end());
    inference::Grouping grouping = group_rows(rows_.data, axes);
    members_ = grouping.members();
    groups_ = std::move(grouping.groups);
    materials_.resize(groups_.size());
  }

  // One for each combination of the axes that it leaves open.
  void add_places(const Group& asked) {
    constexpr std::size_t most_places = 2000;
    std::string refusal;
    const std::size_t before = result_.places.size();
    for (const Group& others : group_rows(rows_.data, others_).groups) {
      std::vector<std::size_t> candidates;
      for (std::size_t i = 0; i < groups_.size(); ++i) {
        if (std::equal(others.begin(), others.end(), groups_[i].begin(),
                       [](const auto& a, const auto& b) { return inference::same_cell(a.second, b.second); }))
          candidates.push_back(i);
      }
      Predicted::Place place{.at = asked};
      place.at.insert(place.at.end(), others.begin(), others.end());
      std::ranges::copy_if(place.at, std::back_inserter(place.group),
                           [&](const auto& cell) { return cell.first != result_.x; });
      if (!result_.x.empty()) place.size = size_at(asked);
      try {
        place.at_any_size = blend(candidates, 0, place);
      } catch (const std::invalid_argument& error) {
        refusal = error.what();
        rows_.notes.push_back(fmt::format("no prediction for {}: {}", group_text(rows_, others), refusal));
        continue;
      }
      for (const inference::Statistic& statistic : result_.statistics)
        place.predictions.push_back(place.at_any_size(place.size, statistic));
      result_.places.push_back(std::move(place));
      if (result_.places.size() > most_places)
        throw std::invalid_argument(fmt::format(
            "these are over {} predictions; name the other axes in --at, or use --where", most_places));
    }
    if (result_.places.size() == before) throw std::invalid_argument(refusal);
  }

 private:
  using Function = decltype(Predicted::Place::at_any_size);

  double size_at(const Group& asked) const {
    const Cell* cell = cell_in(asked, result_.x);
    const auto* size = cell != nullptr ? std::get_if<double>(cell) : nullptr;
    if (size == nullptr || !(*size > 0))
      throw std::invalid_argument(fmt::format("--at must give {} a value above zero", result_.x));
    return *size;
  }

  // Narrows the candidates by each named column in turn. Where none has its value, it takes the two around
  // it.
  Function blend(const std::vector<std::size_t>& candidates, std::size_t depth, Predicted::Place& place) {
    if (depth == named_.size()) {
      refuse_long_notch(members_[candidates[0]], place.size);
      return [one = place.materials.emplace_back(material(candidates[0]))](
                 double size, inference::Statistic statistic) { return one->predictor.at(size, statistic); };
    }
    const std::string& column = named_[depth];
    const Cell& wanted = *cell_in(place.at, column);
    std::map<Cell, std::vector<std::size_t>> by_value;
    for (const std::size_t i : candidates) {
      const Cell& own = *cell_in(groups_[i], column);
      by_value[inference::same_cell(own, wanted) ? wanted : own].push_back(i);
    }
    if (by_value.contains(wanted)) return blend(by_value[wanted], depth + 1, place);
    const auto above = by_value.upper_bound(wanted);
    const auto is_number = [](const Cell& cell) { return std::holds_alternative<double>(cell); };
    if (above == by_value.begin() || above == by_value.end() || !is_number(above->first) ||
        !is_number(std::prev(above)->first)) {
      std::vector<std::string> values;
      values.reserve(by_value.size());
      for (const auto& [value, groups] : by_value)
        values.push_back(value_text(rows_.column(column), to_value(value)));
      if (values.size() > 8) values = {values.front() + " to " + values.back()};
      throw std::invalid_argument(fmt::format(
          "{} is {} in these data, and only a specimen's size can be extrapolated; test at {} too{}", column,
          listed(values), value_text(rows_.column(column), to_value(wanted)),
          result_.x.empty() && is_number(wanted) ? ", or give --x if it is a size" : ""));
    }
    const double low = std::get<double>(std::prev(above)->first), high = std::get<double>(above->first),
                 value = std::get<double>(wanted);
    const double share = low > 0 && rows_.column(column).dimension != model::dimension::none
                             ? std::log(value / low) / std::log(high / low)
                             : (value - low) / (high - low);
    return [first = blend(std::prev(above)->second, depth + 1, place),
            second = blend(above->second, depth + 1, place),
            share](double size, inference::Statistic statistic) {
      return between(first(size, statistic), second(size, statistic), share);
    };
  }

  // The laws know nothing of the specimen's edges.
  void refuse_long_notch(const std::vector<std::size_t>& rows, double notch) const {
    constexpr double short_share = 0.1;
    if (!contains(notch_sizes, result_.x)) return;
    const std::vector<double> notches = rows_.data.numbers(result_.x);
    if (std::ranges::any_of(rows, [&](std::size_t row) { return notches[row] >= notch; })) return;
    std::string side = result_.x == "notch_depth" ? "height" : "width";
    if (!rows_.has(side)) side = "size";
    const auto* size = rows_.has(side) ? std::get_if<double>(&rows_.data.column(side)[rows[0]]) : nullptr;
    if (size == nullptr || notch <= short_share * *size) return;
    throw std::invalid_argument(
        "that notch is longer than any tested, and over a tenth of the specimen, whose edges then matter; "
        "test it, or take Kc from 'firn fit irwin --geometry'");
  }

  inference::Notches notches_of(const std::vector<std::size_t>& rows) const {
    using enum inference::Notches;
    if (contains(notch_sizes, result_.x)) return similar;
    inference::Notches found = other;
    for (const std::string& notch : notch_columns) {
      if (!rows_.has(notch) || result_.x.empty()) continue;
      if (std::ranges::any_of(rows,
                              [&](std::size_t row) { return rows_.data.column(notch)[row] > Cell(0.0); }))
        return is_in_proportion(rows_.data, notch, result_.x, rows) ? similar : other;
      found = none;
    }
    return found;
  }

  std::shared_ptr<const Predicted::Material> material(std::size_t index) {
    if (materials_[index]) return materials_[index];
    std::vector<inference::Specimen> specimens = specimens_of(rows_, result_.x, result_.y, members_[index]);
    inference::PredictionOptions options{result_.confidence, notches_of(members_[index]), tail_};
    for (std::size_t i = 0; i < specimens.size() && !tails_.empty(); ++i) {
      if (auto tail = tails_.begun_by(rows_.runs[members_[index][i]]))
        options.levels.emplace_back(specimens[i].size, std::move(tail));
    }
    if (const auto dropped =
            std::erase_if(specimens, [](const inference::Specimen& one) { return !(one.size > 0); }))
      rows_.notes.push_back(fmt::format("the laws need {} above zero, which leaves out {}", result_.x,
                                        counted(static_cast<std::int64_t>(dropped), "row")));
    inference::Predictor predictor(std::move(specimens), options);
    auto hold_outs = predictor.hold_out(result_.statistics);
    return materials_[index] = std::make_shared<const Predicted::Material>(
               Predicted::Material{groups_[index], std::move(predictor), std::move(hold_outs)});
  }

  Predicted& result_;
  Observations& rows_;
  const StoredTails& tails_;
  std::string tail_;
  std::vector<std::string> named_, others_;  // the columns of `groups_` are the others, and then the named
  std::vector<Group> groups_;
  std::vector<std::vector<std::size_t>> members_;
  std::vector<std::shared_ptr<const Predicted::Material>> materials_;  // once they are needed
};

}  // namespace

std::vector<inference::Statistic> statistics_of(const v1::PredictRequest& request) {
  constexpr int most_quantiles = 20;
  if (request.quantiles_size() > most_quantiles)
    throw std::invalid_argument(fmt::format("ask for at most {} quantiles at once", most_quantiles));
  std::vector<inference::Statistic> statistics(request.mean() || request.quantiles().empty() ? 1 : 0);
  for (const double quantile : request.quantiles()) {
    inference::check_quantile(quantile);
    statistics.emplace_back(quantile);
  }
  return statistics;
}

std::vector<Predicted::SimulatedTail> Predicted::tails() const {
  std::vector<SimulatedTail> tails;
  for (const Place& place : places) {
    for (const auto& material : place.materials) {
      for (const auto& [size, tail] : material->predictor.options().levels) {
        if (std::ranges::count(tails, tail, &SimulatedTail::tail) > 0) continue;
        tails.push_back({material->group, tail});
        if (!x.empty()) tails.back().at.emplace_back(x, size);
      }
    }
  }
  return tails;
}

void check_prediction(const v1::PredictRequest& request) {
  statistics_of(request);
  tail_of(request);
  parse_places({request.at().begin(), request.at().end()}, model::parameter_columns());
  for (const std::string& text : request.data().where())
    static_cast<void>(model::Condition(text, model::all_columns()));
}

Predicted predict(storage::Store& store, const v1::PredictRequest& request) {
  constexpr double usual_reach = 3;
  Predicted result{.x = request.x(),
                   .y = request.y().empty() ? "peak_stress" : request.y(),
                   .statistics = statistics_of(request)};
  if (request.has_confidence()) result.confidence = request.confidence();
  const std::vector<std::string> texts(request.at().begin(), request.at().end()),
      named = columns_in_places(texts);
  Wanted wanted{.numbers = {result.y},
                .unbroken = Wanted::Unbroken::censored,
                .also = size_columns,
                .axes_tell = true,
                .each_sample_once = true};
  wanted.more = [&](const auto&) { return std::vector(named); };
  wanted.also.insert(wanted.also.end(), {"size", "width", "height"});
  wanted.also.insert(wanted.also.end(), notch_columns.begin(), notch_columns.end());
  if (!result.x.empty()) wanted.numbers.push_back(result.x);
  const Observations& rows = result.observations = observe(store, request.data(), wanted);
  std::vector<Group> places = parse_places(texts, rows.columns);
  const StoredTails tails = request.quantiles().empty()
                                ? StoredTails()
                                : StoredTails(store, request.data(), result.y, result.observations);
  if (result.x.empty() && (tails.empty() || !texts.empty())) result.x = size_column(rows, named, places);
  refuse_plate_thickness(rows, result.x);
  if (texts.empty() && !result.x.empty()) {
    places[0].emplace_back(result.x,
                           model::canonical(usual_reach * std::ranges::max(rows.data.numbers(result.x))));
  }
  Forecaster forecaster(result, named, tail_of(request), tails);
  for (const Group& place : places) forecaster.add_places(place);
  const auto is_refused = [](const Predicted::Place& place) {
    return std::ranges::none_of(place.predictions, &std::string::empty, &inference::Prediction::reason);
  };
  if (!std::ranges::all_of(result.places, is_refused)) return result;
  const Predicted::Place& first = result.places[0];
  throw std::invalid_argument(fmt::format("nothing can be predicted at {}: {}", group_text(rows, first.at),
                                          first.predictions[0].reason));
}

}  // namespace firn::server
