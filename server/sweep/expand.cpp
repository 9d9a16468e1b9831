#include "server/sweep/expand.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <unordered_set>

#include "common/bytes.hpp"
#include "common/format.hpp"
#include "model/parameters/condition.hpp"
#include "model/parameters/editions.hpp"
#include "model/parameters/forecast.hpp"
#include "model/parameters/point.hpp"
#include "model/parameters/warnings.hpp"
#include "server/sweep/axes.hpp"
#include "server/sweep/files.hpp"
#include "server/sweep/names.hpp"

namespace firn::sweep {
namespace {

class Expander {
 public:
  Expander(const v1::SubmitRequest& request, const Limits& limits)
      : study_(request.study()),
        limits_(limits),
        realizations_(study_.has_realizations() ? study_.realizations() : 1),
        axes_(study_, limits.runs),
        files_(request) {
    check_header();
    for (const v1::Condition& only : study_.only()) {
      only_.push_back(at_origin(
          only.origin(), [&] { return model::Condition(only.expression(), model::parameter_columns()); }));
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
    if (axes_.combinations() > static_cast<double>(limits_.runs)) refuse_size();
    axes_.for_each([&](const model::Given& given) {
      try {
        add_point(given);
      } catch (const std::invalid_argument& error) {
        const std::string label = model::point_label(result_.study.header.axes, given.values);
        throw std::invalid_argument((label.empty() ? "" : "at " + label + ": ") + error.what());
      }
      if (result_.plan.runs() > limits_.runs) refuse_size();
    });
    if (result_.study.points.empty())
      throw std::invalid_argument("'only' drops every point; loosen its conditions");
    describe();
    return std::move(result_);
  }

 private:
  void check_header() const {
    check_name("a study", study_.name());
    if (realizations_ < 1) throw std::invalid_argument("realizations must be 1 or more");
    if (!std::set<std::string>{"", "independent", "common"}.contains(study_.pairing())) {
      throw std::invalid_argument("pairing must be \"independent\" or \"common\", not '" + study_.pairing() +
                                  "'");
    }
  }

  [[noreturn]] void refuse_size() const {
    const double runs = axes_.combinations() * static_cast<double>(realizations_);
    throw std::invalid_argument(fmt::format(
        "the sweep has up to {}, and the limit is {} a study; shorten its axes, lower realizations, or split "
        "it",
        runs < 1e18 ? counted(static_cast<std::int64_t>(runs), "run") : fmt::format("{:.1e} runs", runs),
        counted(limits_.runs, "run")));
  }

  void check_memory(const Record& point, double bytes) const {
    const double nodes = point.number("columns") * point.number("rows") * point.number("layers");
    if (bytes <= static_cast<double>(limits_.run_memory) && nodes < 2e9) return;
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
    check_memory(point, model::solver_memory(point));
    const Record settings = with_digests(model::values_for(point, model::Parameter::in_spec), stored.arrays);
    const Record whole = model::with_earlier_values(settings);
    const model::Forecast forecast = model::forecast(whole, files_.by_digest());
    check_memory(point, static_cast<double>(forecast.memory));
    stored.settings = to_json(settings);
    stored.memory = forecast.memory;
    stored.work = forecast.work;

    const bool random = model::has_field(point) || point.number("bond_deletion") > 0;
    any_random_ = any_random_ || random;
    result_.plan.set_runs(result_.plan.runs() + (random ? std::min(realizations_, limits_.runs + 1) : 1));
    if (result_.plan.runs() > limits_.runs) return;
    stored.seeds = random ? seeds_for(point) : std::vector<std::int64_t>{0};
    note(given.values, point, whole, forecast);
    result_.study.points.push_back(std::move(stored));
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

  std::vector<std::int64_t> seeds_for(const Record& point) {
    std::vector<std::string> used;
    const std::string own =
        study_.pairing() == "common"
            ? ""
            : digest(to_json(with_digests(model::values_for(point, model::Parameter::in_seed), used)));
    std::vector<std::int64_t> seeds;
    for (std::int64_t realization = 1; realization <= realizations_; ++realization) {
      seeds.push_back(model::field_seed(study_.has_seed() ? study_.seed() : 1, own, realization));
    }
    return seeds;
  }

  void note(const Record& given, const Record& point, const Record& settings,
            const model::Forecast& forecast) {
    v1::Plan& plan = result_.plan;
    plan.set_largest_memory(std::max(plan.largest_memory(), forecast.memory));
    plan.set_largest_nodes(
        std::max(plan.largest_nodes(), static_cast<std::int64_t>(model::lattice_of(settings).nodes())));
    for (const std::string& warning :
         model::warnings_for(settings, forecast.peak_stress, forecast.peak_strain)) {
      ++warnings_[warning];
    }
    if (forecast.steps >= point.number("max_steps")) {
      ++warnings_["the run will probably reach max_steps before it breaks: raise velocity or max_steps"];
    }
    for (const auto& [name, value] : given) {
      bool& mattered = mattered_[name];
      mattered = mattered || model::find_parameter(name).matters_at(point);
    }
  }

  void describe() {
    v1::Plan& plan = result_.plan;
    plan.set_name(study_.name());
    plan.set_points(std::ssize(result_.study.points));
    for (const std::string& axis : result_.study.header.axes) plan.add_axes(axis);
    for (const auto& [warning, points] : warnings_)
      plan.add_warnings("at " + counted(points, "point") + ", " + warning);
    for (const auto& [name, mattered] : mattered_) {
      if (!mattered)
        plan.add_warnings(
            fmt::format("{} has no effect without {}", name, model::find_parameter(name).needs()));
    }
    if (realizations_ > 1 && !any_random_)
      plan.add_warnings("nothing is random, so each point runs once; set alpha for disorder");
  }

  const v1::Study& study_;
  const Limits& limits_;
  std::int64_t realizations_;
  Axes axes_;
  Files files_;
  std::vector<model::Condition> only_;
  std::unordered_set<std::string> seen_;
  std::map<std::string, std::int64_t> warnings_;
  std::map<std::string, bool> mattered_;
  bool any_random_ = false;
  Expansion result_;
};

}  // namespace

Expansion expand(const v1::SubmitRequest& request, const Limits& limits) {
  return Expander(request, limits).run();
}

}  // namespace firn::sweep
