#include "server/sweep/expand.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_set>

#include "common/activity.hpp"
#include "common/bytes.hpp"
#include "common/format.hpp"
#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/forecast.hpp"
#include "model/runs/phases.hpp"
#include "model/runs/point.hpp"
#include "server/sweep/aim.hpp"
#include "server/sweep/axes.hpp"
#include "server/sweep/files.hpp"
#include "server/sweep/names.hpp"
#include "server/sweep/outline.hpp"
#include "server/sweep/tail.hpp"
#include "server/sweep/trials.hpp"

namespace firn::sweep {
namespace {

class Expander {
 public:
  Expander(const v1::SubmitRequest& request, const Limits& limits, Complaints complaints)
      : complaints_(std::move(complaints)),
        study_(request.study()),
        limits_(limits),
        realizations_(study_.has_realizations() ? study_.realizations() : 1),
        axes_(study_, limits.runs, complaints_),
        files_(request),
        outline_(files_.by_digest()) {
    if (request.with_trials()) trials_.emplace(files_, study_.edition());
    check_header();
    for (const v1::Condition& only : study_.only()) {
      points_in_doubt_ |= !complaints_.attempt([&] {
        at_origin(only.origin(), [&] { only_.emplace_back(only.expression(), model::parameter_columns()); });
      });
    }
    result_.study.header = {.name = study_.name(),
                            .priority = study_.priority(),
                            .axes = axes_.varying(),
                            .definition = study_.SerializeAsString(),
                            .source = study_.source()};
    result_.study.solver_version = model::numerical_version;
    result_.digests = files_.digests();
  }

  Expansion run() {
    if (!points_in_doubt_) complaints_.attempt([&] { add_points(); });
    complaints_.throw_any();
    if (result_.study.points.empty())
      throw std::invalid_argument("'only' drops every point; loosen its conditions");
    describe();
    return std::move(result_);
  }

 private:
  void check_header() {
    complaints_.attempt([&] { check_name("a study", study_.name()); });
    complaints_.attempt([&] {
      tail_ = tail_of(study_);
      aim_ = aim_of(study_);
    });
    if (aim_) realizations_ = aim_->most;
    if (tail_) realizations_ = tail_->runs();
    if (realizations_ < 1) complaints_.add("realizations must be 1 or more");
    if (!std::set<std::string>{"", "independent", "common"}.contains(study_.pairing()))
      complaints_.add("pairing must be \"independent\" or \"common\", not '" + study_.pairing() + "'");
  }

  void add_points() {
    // A study that is refused anyway is not worth a long wait.
    constexpr std::int64_t most_after_an_error = 5000;
    if (axes_.combinations() > static_cast<double>(limits_.runs)) refuse_size();
    const auto total = static_cast<std::int64_t>(axes_.combinations());
    std::int64_t done = 0, after_an_error = 0;
    axes_.for_each([&](const model::Given& given) {
      report_headway("checking points", done++, total);
      if (!complaints_.empty() && ++after_an_error > most_after_an_error) return;
      try {
        add_point(given);
      } catch (const std::invalid_argument& error) {
        complain_of_point(given, error.what());
      }
      if (most_runs_ > limits_.runs) refuse_size();
    });
  }

  // Errors that differ only in their figures are named once, at their first point.
  void complain_of_point(const model::Given& given, const std::string& error) {
    std::string kind = error;
    std::erase_if(kind,
                  [](char c) { return std::string_view("0123456789.,").find(c) != std::string_view::npos; });
    if (!kinds_of_error_.insert(kind).second) return;
    const std::string label = model::point_label(result_.study.header.axes, given.values);
    complaints_.add((label.empty() ? "" : "at " + label + ": ") + error);
  }

  [[noreturn]] void refuse_size() const {
    const double runs = axes_.combinations() * static_cast<double>(realizations_);
    throw std::invalid_argument(fmt::format(
        "the sweep has up to {}, and the limit is {} a study; shorten its axes, lower realizations, or split "
        "it",
        runs < 1e18 ? counted(static_cast<std::int64_t>(runs), "run") : fmt::format("{:.1e} runs", runs),
        counted(limits_.runs, "run")));
  }

  // A setting that could not be read may be what would have made it fit, so then it is only passed over.
  bool fits_in_memory(const Record& point, double bytes) const {
    const double nodes = point.number("columns") * point.number("rows") * point.number("layers");
    if (bytes <= static_cast<double>(limits_.run_memory) && nodes < 2e9) return true;
    if (axes_.lacks_settings()) return false;
    throw std::invalid_argument(fmt::format(
        "a lattice of {} nodes needs about {} of memory, and the limit is {} (firn-server --max-run-memory) "
        "and 2 "
        "billion nodes; reduce the size or m, or enlarge the horizon",
        rounded_text(nodes), memory_text(bytes), memory_text(static_cast<double>(limits_.run_memory))));
  }

  void add_point(const model::Given& given) {
    const Record point = model::resolve_point(given, files_.by_path(), study_.edition());
    const model::Condition::Row row = [&](std::size_t i) -> const Value& {
      return point[model::parameter_columns()[i].name];
    };
    if (!std::all_of(only_.begin(), only_.end(),
                     [&](const model::Condition& only) { return only.holds(row); })) {
      result_.plan.set_dropped_points(result_.plan.dropped_points() + 1);
      return;
    }
    storage::NewPoint stored{.parameters = to_json(point)};
    // Only cases and formulas can overlap.
    if ((study_.cases_size() > 1 || axes_.has_formulas()) && !seen_.insert(digest(stored.parameters)).second)
      return;
    model::check_point(given, point);
    if (aim_ && model::Settings(point).is("loading", "elastic"))
      throw std::invalid_argument(
          "until aims at a strength, which elastic loading does not give; set realizations instead, or "
          "another loading");
    if (tail_) check_suits_tail(point);
    if (!fits_in_memory(point, model::solver_memory(point))) return;
    const Record settings = with_digests(model::values_for(point, model::Parameter::in_spec), stored.arrays);
    const Record whole = model::with_earlier_values(settings);
    const model::Forecast forecast = model::forecast(whole, files_.by_digest());
    if (!fits_in_memory(point, static_cast<double>(forecast.memory))) return;
    stored.settings = to_json(settings);
    stored.memory = forecast.memory;
    stored.work = forecast.work;

    const bool random = model::is_random(point);
    any_random_ = any_random_ || random;
    most_runs_ += random ? std::min(realizations_, limits_.runs + 1) : 1;
    if (most_runs_ > limits_.runs) return;
    stored.seeds = {0};
    if (random) add_seeds(point, stored);
    note_idle_axes(point, settings);
    outline_.add({given.values, point, whole, forecast, std::ssize(stored.seeds)});
    if (trials_) trials_->add(given, forecast, std::ssize(stored.seeds));
    v1::Plan& plan = result_.plan;
    plan.set_largest_memory(std::max(plan.largest_memory(), forecast.memory));
    plan.set_largest_nodes(
        std::max(plan.largest_nodes(), static_cast<std::int64_t>(model::lattice_of(whole).nodes())));
    result_.study.points.push_back(std::move(stored));
  }

  // Those of points that differ in nothing else, and so have the same stresses.
  void note_idle_axes(const Record& point, const Record& settings) {
    const auto note = [&](const char* axis, const char* in_spec, const char* reason) {
      if (std::ranges::count(result_.study.header.axes, axis) == 0 || idle_axes_.contains(axis)) return;
      Record others = settings;
      others.set(in_spec, {});
      if (axis_values_.try_emplace(axis + digest(to_json(others)), point[axis]).first->second != point[axis])
        idle_axes_[axis] = reason;
    };
    if (point.number("dimensions") == 2)
      note("thickness", "plate_thickness", "in 2D it only turns stress into force");
    if (!point.is("loading", "dynamic") && !point.has("density_map_unit"))
      note("density", "density", "only dynamic loading feels the mass");
  }

  Record with_digests(Record values, std::vector<std::string>& used) {
    for (const model::Column& column : model::parameter_columns()) {
      if (column.kind != model::Column::Kind::file || !values.has(column.name)) continue;
      const std::string& name = used.emplace_back(files_.digest(values.text(column.name)));
      if (!result_.study.arrays.contains(name)) result_.study.arrays[name] = files_.array(name);
      values.set(column.name, name);
    }
    return values;
  }

  void add_seeds(const Record& point, storage::NewPoint& stored) {
    std::vector<std::string> used;
    const std::string own =
        study_.pairing() == "common"
            ? ""
            : digest(to_json(with_digests(model::values_for(point, model::Parameter::in_seed), used)));
    stored.seeds = seeds_of(study_, own, 0, aim_ ? aim_->least : tail_ ? tail_->per_level : realizations_);
    if (aim_ || tail_) stored.seed_key = own;
    if (tail_) stored.planned = realizations_;
  }

  void describe() {
    v1::Plan& plan = result_.plan;
    plan.set_name(study_.name());
    plan.set_runs(result_.study.runs());
    plan.set_points(std::ssize(result_.study.points));
    for (const std::string& axis : result_.study.header.axes) plan.add_axes(axis);
    outline_.write(plan);
    if (trials_) trials_->write(plan);
    for (const std::string& name : axes_.overridden())
      plan.add_warnings(name + " in [parameters] has no effect, since every case has its own");
    for (const auto& [axis, reason] : idle_axes_)
      plan.add_warnings(fmt::format(
          "{} is swept, but {}, so its points have the same samples and the same stresses", axis, reason));
    if ((aim_ || tail_) && any_random_) {
      v1::Fact& fact = *plan.add_facts();
      fact.set_topic("aim");
      fact.set_text(tail_ ? fmt::format("each point with disorder gets {} runs in {} levels, down to a "
                                        "probability of failure of {}",
                                        realizations_, tail_->levels(),
                                        probability_text(inference::probability_after(tail_->levels())))
                          : fmt::format("each point with disorder gets {} to {} realizations, until its mean "
                                        "strength is known to {}",
                                        aim_->least, aim_->most, precision_text(aim_->precision)));
    }
    if (constexpr std::int64_t sound_level = 200; tail_ && any_random_ && tail_->per_level < sound_level)
      plan.add_warnings(
          fmt::format("with per_level under {}, a tail tends to come out too strong, and its interval is "
                      "very wide; use it only as a trial",
                      sound_level));
    if (realizations_ > 1 && !any_random_)
      plan.add_warnings("nothing is random, so each point runs once; set alpha for disorder");
  }

  Complaints complaints_;
  const v1::Study& study_;
  const Limits& limits_;
  std::int64_t realizations_;  // the most
  std::optional<inference::Aim> aim_;
  std::optional<inference::TailAim> tail_;
  std::int64_t most_runs_ = 0;
  Axes axes_;
  Files files_;
  Outline outline_;
  std::optional<Trials> trials_;
  bool points_in_doubt_ = axes_.lacks_geometry();
  std::vector<model::Condition> only_;
  std::unordered_set<std::string> seen_;
  std::set<std::string> kinds_of_error_;
  std::map<std::string, Value> axis_values_;      // by the axis, and all else of a point
  std::map<std::string, std::string> idle_axes_;  // and why
  bool any_random_ = false;
  Expansion result_;
};

}  // namespace

Expansion expand(const v1::SubmitRequest& request, const Limits& limits, Complaints complaints) {
  return Expander(request, limits, std::move(complaints)).run();
}

}  // namespace firn::sweep
