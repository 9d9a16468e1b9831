#include "server/inference/calibration.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/activity.hpp"
#include "server/inference/detail/appraisal.hpp"
#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/mismatch.hpp"

namespace firn::inference {
namespace {

using detail::Place;
using detail::Ruler;
using Box = std::vector<Interval>;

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
  std::vector<std::vector<double>> swept;
  for (const Trial& trial : trials) {
    for (const Trial::Point& point : trial.sweep) swept.push_back(point.values);
  }
  const std::vector<Ruler> rulers = detail::rulers_for(free, swept);
  const detail::Mismatch mismatch(
      trials, [&](const std::vector<double>& values) { return converted(values, rulers, &Ruler::place); });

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
  result.trials = mismatch.compare(best);
  const double spare = std::max(1.0, mismatch.figures() - static_cast<double>(free.size())),
               squares = mismatch.at(best).squares;
  result.p_value = std::isinf(freedom) ? detail::chi_squared_test(squares, spare)
                                       : detail::f_test(squares / spare, spare, freedom);
  for (const Place& place : survey.within(result.threshold))
    result.region.push_back(converted(place, rulers, &Ruler::value));

  Box intervals;
  for (std::size_t i = 0; i < free.size(); ++i) {
    auto& profile = result.parameters.emplace_back().profile = survey.profile(i);
    intervals.push_back(crossings(profile, result.threshold));
    for (auto& entry : profile) entry[0] = rulers[i].value(entry[0]);
    std::vector<double>& row = result.correlations.emplace_back();
    for (std::size_t other = 0; other < free.size(); ++other) row.push_back(survey.correlation(i, other));
  }
  appraise(free, rulers, best, intervals, result);
  return result;
}

}  // namespace firn::inference
