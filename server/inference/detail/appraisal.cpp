#include "server/inference/detail/appraisal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "common/format.hpp"

namespace firn::inference::detail {
namespace {

// Parameters whose errors correlate by the first lean on each other, and by the second they trade off.
constexpr double leaning = 0.5, trading = 0.8;

// Says which parameters the data do not determine, and why. It works on places, not on values.
class Appraisal {
 public:
  Appraisal(const std::vector<FreeParameter>& free, Calibration& result, const Place& best,
            const std::vector<Interval>& intervals)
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
  const std::vector<Interval>& intervals_;
};

}  // namespace

std::vector<Ruler> rulers_for(const std::vector<FreeParameter>& free,
                              const std::vector<std::vector<double>>& swept) {
  std::vector<Ruler> rulers;
  for (const FreeParameter& parameter : free) {
    Interval range{HUGE_VAL, -HUGE_VAL};
    for (const std::vector<double>& values : swept)
      range = {std::min(range.lower, values[rulers.size()]), std::max(range.upper, values[rulers.size()])};
    if (!(range.upper > range.lower)) {
      throw std::invalid_argument(
          fmt::format("{} has only one value in the sweep; give it a list of three or more in the study",
                      parameter.name));
    }
    rulers.push_back({range, parameter.logarithmic && range.lower > 0});
  }
  return rulers;
}

std::vector<double> converted(std::vector<double> all, const std::vector<Ruler>& rulers,
                              double (Ruler::*convert)(double) const) {
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = (rulers[i].*convert)(all[i]);
  return all;
}

void appraise(const std::vector<FreeParameter>& free, const std::vector<Ruler>& rulers, const Place& best,
              const std::vector<Interval>& intervals, Calibration& result) {
  result.best = converted(best, rulers, &Ruler::value);
  result.parameters.resize(free.size());
  for (std::size_t i = 0; i < free.size(); ++i) {
    const auto value_at = [&](double place) { return std::isinf(place) ? place : rulers[i].value(place); };
    Calibration::Found& found = result.parameters[i];
    found.value = value_at(std::clamp(best[i], 0.0, 1.0));
    found.interval = {value_at(intervals[i].lower), value_at(intervals[i].upper)};
    found.swept = rulers[i].swept;
  }
  const Appraisal appraisal(free, result, best, intervals);
  for (std::size_t i = 0; i < free.size(); ++i) appraisal.give(i);
}

}  // namespace firn::inference::detail
