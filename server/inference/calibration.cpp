#include "server/inference/calibration.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/activity.hpp"
#include "common/format.hpp"
#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/mismatch.hpp"

namespace firn::inference {
namespace {

using Place = detail::Mismatch::Place;
using Box = std::vector<Interval>;

// An interval may reach this far beyond the sweep, as a share of its range. The best value may not.
constexpr double overhang = 0.25;
// Parameters whose errors correlate by the first lean on each other, and by the second they trade off.
constexpr double leaning = 0.5, trading = 0.8;

// Takes a parameter's swept range to [0, 1].
struct Ruler {
  Interval swept;
  bool logarithmic = false;

  double place(double value) const {
    return logarithmic ? std::log(value / swept.lower) / std::log(swept.upper / swept.lower)
                       : (value - swept.lower) / (swept.upper - swept.lower);
  }
  double value(double place) const {
    return logarithmic ? swept.lower * std::pow(swept.upper / swept.lower, place)
                       : std::lerp(swept.lower, swept.upper, place);
  }
  Interval searched() const {
    return {logarithmic || swept.lower < 0 ? -overhang : std::max(-overhang, place(0)), 1 + overhang};
  }
};

std::vector<Ruler> rulers_for(const std::vector<FreeParameter>& free, const std::vector<Trial>& trials) {
  std::vector<Ruler> rulers;
  for (const FreeParameter& parameter : free) {
    Interval swept{HUGE_VAL, -HUGE_VAL};
    for (const Trial& trial : trials) {
      for (const Trial::Point& point : trial.sweep) {
        const double value = point.values[rulers.size()];
        swept = {std::min(swept.lower, value), std::max(swept.upper, value)};
      }
    }
    if (!(swept.upper > swept.lower)) {
      throw std::invalid_argument(
          fmt::format("{} has only one value in the sweep; give it a list of three or more in the study",
                      parameter.name));
    }
    rulers.push_back({swept, parameter.logarithmic && swept.lower > 0});
  }
  return rulers;
}

// The deviance on a grid over a box, above its least.
class Survey {
 public:
  Survey(const detail::Mismatch& mismatch, Box box) : box_(std::move(box)), side_(sides.at(box_.size() - 1)) {
    excess_.resize(static_cast<std::size_t>(std::pow(side_, box_.size())));
    for (std::size_t cell = 0; cell < excess_.size(); ++cell) {
      report_headway("searching the sweep", static_cast<std::int64_t>(cell), std::ssize(excess_));
      excess_[cell] = mismatch.at(place(cell)).deviance;
    }
    const double least = std::ranges::min(excess_);
    for (double& excess : excess_) excess -= least;
  }

  Place best() const { return place(std::ranges::min_element(excess_) - excess_.begin()); }

  std::vector<Place> within(double level) const {
    std::vector<Place> places;
    for (std::size_t cell = 0; cell < excess_.size(); ++cell) {
      if (excess_[cell] <= level) places.push_back(place(cell));
    }
    return places;
  }

  // With a step of the grid to spare.
  Box around(double level) const {
    Box box(box_.size(), {HUGE_VAL, -HUGE_VAL});
    for (const Place& inside : within(level)) {
      for (std::size_t axis = 0; axis < box.size(); ++axis) {
        const auto [lower, upper] = box_[axis];
        const double step = (upper - lower) / static_cast<double>(side_ - 1);
        box[axis] = {std::min(box[axis].lower, std::max(lower, inside[axis] - step)),
                     std::max(box[axis].upper, std::min(upper, inside[axis] + step))};
      }
    }
    return box;
  }

  // Pairs of a place on the axis and the least excess there.
  std::vector<std::array<double, 2>> profile(std::size_t axis) const {
    std::vector<std::array<double, 2>> least(side_, {0, HUGE_VAL});
    for (std::size_t cell = 0; cell < excess_.size(); ++cell) {
      auto& entry = least[index(cell, axis)];
      entry = {coordinate(cell, axis), std::min(entry[1], excess_[cell])};
    }
    return least;
  }

  double correlation(std::size_t first, std::size_t second) const {
    double total = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (std::size_t cell = 0; cell < excess_.size(); ++cell) {
      const double weight = std::exp(-excess_[cell] / 2), a = coordinate(cell, first),
                   b = coordinate(cell, second);
      total += weight;
      x += weight * a;
      y += weight * b;
      xx += weight * a * a;
      xy += weight * a * b;
      yy += weight * b * b;
    }
    return (total * xy - x * y) / std::sqrt((total * xx - x * x) * (total * yy - y * y));
  }

 private:
  static constexpr std::array<std::size_t, most_free_parameters> sides{201, 81, 35, 15};

  std::size_t index(std::size_t cell, std::size_t axis) const {
    for (; axis > 0; --axis) cell /= side_;
    return cell % side_;
  }
  double coordinate(std::size_t cell, std::size_t axis) const {
    return std::lerp(box_[axis].lower, box_[axis].upper,
                     static_cast<double>(index(cell, axis)) / static_cast<double>(side_ - 1));
  }
  Place place(std::size_t cell) const {
    Place place(box_.size());
    for (std::size_t axis = 0; axis < place.size(); ++axis) place[axis] = coordinate(cell, axis);
    return place;
  }

  Box box_;
  std::size_t side_;
  std::vector<double> excess_;
};

// Where a profile first and last lies under the threshold. An end that it does not reach is infinite.
Interval crossings(const std::vector<std::array<double, 2>>& profile, double threshold) {
  const auto from = [&](auto begin, auto end, double open) {
    const auto inside = std::find_if(begin, end, [&](const auto& entry) { return entry[1] <= threshold; });
    if (inside == begin) return open;
    const auto [outer, high] = *std::prev(inside);
    const auto [inner, low] = *inside;
    // The root of a parabola is straight.
    return std::lerp(inner, outer,
                     (std::sqrt(threshold) - std::sqrt(low)) / (std::sqrt(high) - std::sqrt(low)));
  };
  return {from(profile.begin(), profile.end(), -HUGE_VAL), from(profile.rbegin(), profile.rend(), HUGE_VAL)};
}

// Says which parameters the data do not determine, and why. It works on places, not on values.
class Appraisal {
 public:
  Appraisal(const std::vector<FreeParameter>& free, Calibration& result, const Place& best,
            const Box& intervals)
      : free_(free), result_(result), best_(best), intervals_(intervals) {}

  void give(std::size_t i) const {
    Calibration::Found& found = result_.parameters[i];
    for (std::size_t other = 0; other < free_.size(); ++other) {
      if (trades_off(i, other)) found.inseparable_from.push_back(free_[other].name);
    }
    found.at_edge = is_at_edge(i);
    found.reason = reason(i);
    if (!result_.fits()) {
      found.reason += (found.reason.empty() ? "" : ". Also, ") +
                      std::string(
                          "no values in the sweep reproduce the measurements; check their units and the "
                          "specimens, or free another parameter");
    }
    found.determined = found.reason.empty();
    if (!found.determined && !found.at_edge && !(is_open(i) && is_clear_of_others(i)))
      found.value = not_available;
    if (found.inseparable_from.empty() && is_clear_of_others(i) && result_.fits()) return;
    found.interval = {};
  }

 private:
  bool open_below(std::size_t i) const { return std::isinf(intervals_[i].lower); }
  bool open_above(std::size_t i) const { return std::isinf(intervals_[i].upper); }
  bool is_open(std::size_t i) const { return open_below(i) || open_above(i); }
  bool spans_the_sweep(std::size_t i) const { return intervals_[i].lower <= 0 && intervals_[i].upper >= 1; }

  // Whether the good fits form a valley that only the sweep's edges end.
  bool trades_off(std::size_t i, std::size_t other) const {
    const double correlation = result_.correlations[i][other];
    if (i == other || !(std::abs(correlation) > trading)) return false;
    const auto leaves_below = [&](std::size_t j) { return intervals_[j].lower <= 0; };
    const auto leaves_above = [&](std::size_t j) { return intervals_[j].upper >= 1; };
    const auto enters = [&](std::size_t j) { return intervals_[j].lower < 1 && intervals_[j].upper > 0; };
    return enters(i) && enters(other) &&
           (leaves_below(i) || (correlation > 0 ? leaves_below(other) : leaves_above(other))) &&
           (leaves_above(i) || (correlation > 0 ? leaves_above(other) : leaves_below(other)));
  }

  bool trades_at_all(std::size_t i) const {
    for (std::size_t other = 0; other < free_.size(); ++other) {
      if (trades_off(i, other)) return true;
    }
    return false;
  }

  bool is_at_edge(std::size_t i) const {
    return !(best_[i] > 1e-3 && best_[i] < 1 - 1e-3) && !spans_the_sweep(i) && !trades_at_all(i);
  }

  // Another parameter whose own value is in doubt, and on which this one's rests.
  std::optional<std::size_t> shaky_support(std::size_t i) const {
    for (std::size_t other = 0; other < free_.size(); ++other) {
      const bool leans = std::abs(result_.correlations[i][other]) > leaning;
      if (other != i && (is_at_edge(other) || (leans && is_open(other)))) return other;
    }
    return std::nullopt;
  }
  bool is_clear_of_others(std::size_t i) const { return !shaky_support(i); }

  std::string reason(std::size_t i) const {
    const Calibration::Found& found = result_.parameters[i];
    const std::string& name = free_[i].name;
    if (!found.inseparable_from.empty()) {
      return fmt::format(
          "the data cannot separate it from {}: one makes up for the other across the sweep; fix one by "
          "another measurement, or add specimens of another size or notch",
          listed(found.inseparable_from));
    }
    if (spans_the_sweep(i))
      return "the whole swept range fits the measurements; widen it, or measure more specimens";
    if (found.at_edge) {
      return fmt::format("the best value is at the {} edge of the sweep or beyond; sweep {} values of {}",
                         best_[i] < 0.5 ? "lower" : "upper", best_[i] < 0.5 ? "smaller" : "larger", name);
    }
    if (const auto other = shaky_support(i))
      return fmt::format("it depends on {0}, which runs into the edge of the sweep; widen the range of {0}",
                         free_[*other].name);
    if (!is_open(i)) return "";
    return fmt::format(
        "its interval runs past the {} edge of the sweep; widen the range of {}, or measure more specimens",
        open_below(i) ? "lower" : "upper", name);
  }

  const std::vector<FreeParameter>& free_;
  Calibration& result_;
  const Place& best_;
  const Box& intervals_;
};

}  // namespace

void check_free_count(std::size_t count) {
  if (count == 0 || count > most_free_parameters)
    throw std::invalid_argument(
        fmt::format("give 1 to {} free parameters, such as --free alpha", most_free_parameters));
}

Calibration calibrate(const std::vector<FreeParameter>& free, const std::vector<Trial>& trials,
                      double confidence) {
  detail::check_confidence(confidence);
  check_free_count(free.size());
  if (std::ranges::any_of(trials,
                          [](const Trial& trial) { return trial.sweep.size() > most_calibration_points; })) {
    throw std::invalid_argument(
        fmt::format("the sweep has over {} points for one kind of specimen; narrow it with --where",
                    most_calibration_points));
  }
  const std::vector<Ruler> rulers = rulers_for(free, trials);
  const auto converted = [&](std::vector<double> all, double (Ruler::*convert)(double) const) {
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = (rulers[i].*convert)(all[i]);
    return all;
  };
  const detail::Mismatch mismatch(
      trials, [&](const std::vector<double>& values) { return converted(values, &Ruler::place); });

  const double freedom = mismatch.freedom();
  Calibration result{.threshold = std::pow(std::isinf(freedom) ? detail::normal_critical(confidence)
                                                               : detail::t_critical(confidence, freedom),
                                           2),
                     .uses_scatter = mismatch.uses_scatter()};
  Box box(free.size());
  std::ranges::transform(rulers, box.begin(), &Ruler::searched);
  // A coarse grid can step over a narrow valley, so the first box is generous.
  const Survey survey(
      mismatch,
      Survey(mismatch, Survey(mismatch, box).around(20 * result.threshold)).around(3 * result.threshold));
  const Place best = Survey(mismatch, survey.around(0.5)).best();
  result.best = converted(best, &Ruler::value);
  result.trials = mismatch.compare(best);
  const double spare = std::max(1.0, mismatch.figures() - static_cast<double>(free.size())),
               squares = mismatch.at(best).squares;
  result.p_value = std::isinf(freedom) ? detail::chi_squared_test(squares, spare)
                                       : detail::f_test(squares / spare, spare, freedom);
  for (const Place& place : survey.within(result.threshold))
    result.region.push_back(converted(place, &Ruler::value));

  Box intervals;
  for (std::size_t i = 0; i < free.size(); ++i) {
    Calibration::Found found{.value = rulers[i].value(std::clamp(best[i], 0.0, 1.0)),
                             .swept = rulers[i].swept,
                             .profile = survey.profile(i)};
    const auto [lower, upper] = intervals.emplace_back(crossings(found.profile, result.threshold));
    found.interval = {std::isinf(lower) ? lower : rulers[i].value(lower),
                      std::isinf(upper) ? upper : rulers[i].value(upper)};
    for (auto& entry : found.profile) entry[0] = rulers[i].value(entry[0]);
    result.parameters.push_back(std::move(found));
    std::vector<double>& row = result.correlations.emplace_back();
    for (std::size_t other = 0; other < free.size(); ++other) row.push_back(survey.correlation(i, other));
  }
  const Appraisal appraisal(free, result, best, intervals);
  for (std::size_t i = 0; i < free.size(); ++i) appraisal.give(i);
  return result;
}

}  // namespace firn::inference
