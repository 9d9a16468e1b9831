#include "client/machine/test_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "client/machine/rise.hpp"
#include "client/machine/signals.hpp"

namespace firn::client {
namespace {

using Readings = std::map<Role, std::vector<double>>;

void negate(std::vector<double>& values) { std::ranges::transform(values, values.begin(), std::negate()); }

// Returns the index of the peak.
std::size_t make_positive(Readings& readings) {
  for (const Role role : {Role::load, Role::stress}) {
    if (readings.contains(role) && is_negative(readings[role])) negate(readings[role]);
  }
  const std::vector<double>& loads = readings.at(readings.contains(Role::load) ? Role::load : Role::stress);
  const std::size_t peak = std::ranges::max_element(loads) - loads.begin();
  for (auto& [role, values] : readings) {
    if (role != Role::load && role != Role::stress && values[peak] < values[0]) negate(values);
  }
  return peak;
}

// Means over even shares of the points, of which half lie before the peak.
std::vector<double> thinned(const std::vector<double>& values, std::size_t first, std::size_t peak,
                            double origin) {
  constexpr std::size_t bins = 200;
  std::vector<double> means{0};
  for (const auto& [from, to] : {std::pair(first, peak + 1), std::pair(peak + 1, values.size())}) {
    const std::size_t count = std::min(bins, to - from);
    for (std::size_t bin = 0; bin < count; ++bin) {
      const std::size_t begin = from + (to - from) * bin / count,
                        end = from + (to - from) * (bin + 1) / count;
      means.push_back(std::reduce(&values[begin], values.data() + end) / static_cast<double>(end - begin) -
                      origin);
    }
  }
  return means;
}

std::string columns_note(const Recording& recording) {
  std::vector<std::string> taken;
  for (const auto& [role, title] : recording.titles)
    taken.push_back(fmt::format("'{}' as the {}", title, name_of(role)));
  const std::string unused =
      recording.unused.empty() ? "" : fmt::format(", and left '{}'", fmt::join(recording.unused, "', '"));
  return fmt::format("Firn took {}{}; --column chooses others", listed(taken), unused);
}

class Measurer {
 public:
  Measurer(Recording recording, const Sizes& sizes, double compliance)
      : readings_(std::move(recording.readings)),
        sizes_(sizes),
        test_{.name = recording.name, .figures = sizes.lengths} {
    int spikes = 0;
    for (auto& [role, values] : readings_) spikes += mend_spikes(values);
    peak_ = make_positive(readings_);
    if (!(loads()[peak_] > 0) || peak_ == 0) throw NeverLoaded();
    note(columns_note(recording));
    if (spikes > 0) note("single readings lay far off their neighbours, and were put back in line");
    take_off_idle_load();
    leg_ = first_loading(loads(), peak_);
    take_off(compliance);
    if (auto own = readings_.extract(Role::extensometer))
      readings_[Role::displacement] = std::move(own.mapped());
    derive_stress_and_strain();
  }

  MeasuredTest measure() {
    constexpr double fallen = 0.95;
    std::map<Role, Rise> rises;
    for (const Role role : {Role::displacement, Role::opening, Role::strain}) {
      if (!has(role)) continue;
      if (const auto rise = rise_against(role)) {
        rises[role] = *rise;
      } else if (role != Role::strain || !has(Role::displacement) || !rises.empty()) {
        note(fmt::format("the {} does not grow with the load, so it was left out", name_of(role)));
      }
    }
    if (*std::min_element(&loads()[peak_], loads().data() + loads().size()) > fallen * loads()[peak_])
      note(
          "the load had not fallen when the record ended, so the peak is a strength only if the specimen "
          "broke then");

    if (leg_.top < peak_)
      note("the load fell and rose again before its peak; the stiffness is that of the first loading");
    test_.figures.set("points", static_cast<double>(loads().size()));
    drop_return(rises);
    add_figures(rises);
    std::size_t first = 0;
    for (const auto& [role, rise] : rises) first = std::max(first, rise.first);
    for (const auto& [role, values] : readings_) {
      if (role == Role::load || role == Role::stress || rises.contains(role))
        test_.curve[name_of(role)] =
            thinned(values, first, peak_, rises.contains(role) ? rises[role].origin : 0);
    }
    return std::move(test_);
  }

 private:
  bool has(Role role) const { return readings_.contains(role); }
  const std::vector<double>& loads() const {
    return readings_.at(has(Role::load) ? Role::load : Role::stress);
  }
  void note(std::string text) { test_.notes.push_back(std::move(text)); }

  void derive(Role role, Role from, double factor) {
    for (double& value : readings_[role] = readings_[from]) value *= factor;
  }

  void take_off_idle_load() {
    constexpr double telling_share = 0.01;
    if (!has(Role::displacement)) return;
    for (const Role role : {Role::load, Role::stress}) {
      if (!has(role)) continue;
      std::vector<double>& values = readings_[role];
      const double idle = idle_load(readings_[Role::displacement], values, peak_);
      if (std::abs(idle) < telling_share * values[peak_]) continue;
      for (double& value : values) value -= idle;
      if (&values == &loads())
        note(
            "the load was not zero while the crosshead travelled freely at the start, so that load was taken "
            "off");
    }
  }

  std::optional<Rise> rise_against(Role role) const {
    const auto [first, top] = leg_;
    std::optional<Rise> rise =
        rise_of(std::span(readings_.at(role)).subspan(first), std::span(loads()).subspan(first), top - first);
    if (rise) rise->first += first;
    return rise;
  }

  void take_off(double compliance) {
    is_of_crosshead_ = has(Role::displacement) && compliance == 0;
    if (compliance == 0) return;
    if (!has(Role::displacement) || !has(Role::load))
      throw std::invalid_argument(
          "it has no load against the crosshead's displacement, to which --compliance applies");
    const std::optional<Rise> rise = rise_against(Role::displacement);
    if (rise && rise->slope * compliance >= 1)
      throw std::invalid_argument(
          "--compliance is more than that of the machine and the specimen together; check its unit");
    for (std::size_t i = 0; i < loads().size(); ++i)
      readings_[Role::displacement][i] -= compliance * loads()[i];
    // The machine's own strain has its give in it.
    if (sizes_.gauge_length) readings_.erase(Role::strain);
  }

  void derive_stress_and_strain() {
    if (sizes_.section && has(Role::load)) {
      constexpr double agreement = 0.02;
      const double own = loads()[peak_] / *sizes_.section;
      if (has(Role::stress) && std::abs(readings_[Role::stress][peak_] / own - 1) > agreement)
        note("the machine's own stress differs from the one that the sizes give; check them, and --test");
      derive(Role::stress, Role::load, 1 / *sizes_.section);
      note("the stress is " + sizes_.words + "; --test chooses another");
    } else if (sizes_.section) {
      derive(Role::load, Role::stress, *sizes_.section);
    } else if (!has(Role::stress)) {
      note(no_stresses + sizes_.words);
    }
    if (!sizes_.gauge_length || has(Role::strain) == has(Role::displacement)) return;
    if (has(Role::strain)) return derive(Role::displacement, Role::strain, *sizes_.gauge_length);
    derive(Role::strain, Role::displacement, 1 / *sizes_.gauge_length);
  }

  // Many records go on while the crosshead travels back. Under a crack that snaps back, the opening still
  // grows.
  void drop_return(const std::map<Role, Rise>& rises) {
    if (rises.empty()) return;
    const std::vector<double>& way =
        readings_[rises.contains(Role::opening) ? Role::opening : rises.begin()->first];
    const auto kept =
        way.rend() - std::max_element(way.rbegin(), way.rend() - static_cast<std::ptrdiff_t>(peak_));
    for (auto& [role, values] : readings_) values.resize(kept);
  }

  void add_figures(const std::map<Role, Rise>& rises) {
    Record& figures = test_.figures;
    if (has(Role::stress)) figures.set("peak_stress", readings_[Role::stress][peak_]);
    if (has(Role::load)) figures.set("peak_load", loads()[peak_]);
    const auto add = [&](Role role, const char* at_peak, const char* slope, Role of) {
      if (!rises.contains(role)) return;
      figures.set(at_peak, readings_[role][peak_] - rises.at(role).origin);
      if (has(of)) figures.set(slope, rises.at(role).slope * readings_[of][peak_] / loads()[peak_]);
    };
    add(Role::displacement, "peak_displacement", "stiffness", Role::load);
    add(Role::opening, "opening_at_peak", "opening_stiffness", Role::load);
    add(Role::strain, "peak_strain", "modulus", Role::stress);
    if (!rises.contains(Role::displacement) || !has(Role::load)) return;

    const std::vector<double>& way = readings_[Role::displacement];
    double work = 0;
    for (std::size_t i = 1; i < way.size(); ++i)
      work += (loads()[i] + loads()[i - 1]) / 2 * (way[i] - way[i - 1]);
    if (work > 0) {
      figures.set("work", work);
    } else {
      note(
          "the specimen seems to give back more work than it took, as when the load's signal lags in cycles, "
          "so the work was left out");
    }
    constexpr double rounding = 1e-12;
    const double slack = rises.at(Role::displacement).origin - way[0];
    figures.set("slack", std::abs(slack) < rounding ? 0 : slack);
    if (is_of_crosshead_)
      note(
          "a crosshead also reads the machine's own give, which makes the stiffness too low; --compliance "
          "takes that off");
  }

  Readings readings_;
  const Sizes& sizes_;
  MeasuredTest test_;
  std::size_t peak_ = 0;
  Leg leg_;  // which gives the stiffness
  bool is_of_crosshead_ = false;
};

}  // namespace

MeasuredTest measure_test(Recording recording, const Sizes& sizes, double compliance) {
  return Measurer(std::move(recording), sizes, compliance).measure();
}

}  // namespace firn::client
