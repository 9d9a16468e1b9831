#include "server/answers/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "common/format.hpp"
#include "common/lists.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/faults.hpp"
#include "model/runs/results.hpp"
#include "model/runs/scalars_only.hpp"
#include "server/answers/measurements.hpp"
#include "server/results/selection.hpp"

namespace firn::server {
namespace {

Observations::Doubt doubt_of(const std::string& warnings) {
  using enum Observations::Doubt;
  return warnings.empty() ? none : model::tells_of_a_fault(warnings) ? untrusted : warned;
}

std::string left_out_of(const Observations& rows) {
  const std::pair<std::int64_t, std::string> reasons[] = {
      {rows.unbroken, "unbroken"},
      {rows.elastic, "elastic, in which nothing breaks"},
      {rows.disconnected, "without a load path"},
      {rows.deeper, std::string(model::of_deeper_levels)},
      {rows.failed, "failed"},
      {rows.unfinished, "unfinished"},
      {rows.incomplete, "without " + rows.required},
      {rows.repeated, "repeating another"},
      {rows.scalars_only, "from an archive of scalars"},
      {rows.unfit, "in groups with too few or identical values"}};
  std::vector<std::string> left_out;
  for (const auto& [count, reason] : reasons) {
    if (count > 0) left_out.push_back(fmt::format("{} {}", count, reason));
  }
  return fmt::format("{}", fmt::join(left_out, ", "));
}

// Rows arrive as the values of `names()`.
class Collector {
 public:
  Collector(Observations& result, const Wanted& wanted)
      : result_(result),
        required_(wanted.numbers.size()),
        of_runs_(result.of_runs),
        unbroken_(wanted.unbroken) {
    for (const std::string& name : wanted.numbers) {
      if (!result.column(name).numeric())
        throw std::invalid_argument("'" + name + "' is not a column of numbers");
      if (!add_name(name)) throw std::invalid_argument("'" + name + "' cannot be tested against itself");
    }
    const std::vector<std::string> more =
        wanted.more ? wanted.more(names_of(result.columns)) : std::vector<std::string>();
    for (const std::string& name : more) add_name(result.column(name).name);
    telling_ = names_.size();
    named_ = names_.size();
    for (const std::string& name : result.axes) add_name(name);
    if (more.empty() || wanted.axes_tell) telling_ = names_.size();
    // A run may lack a parameter, such as a thickness; a measurement without one belongs to no group.
    if (!of_runs_) required_ = telling_;
    for (const std::string& name : wanted.also) {
      if (std::ranges::count(result.columns, name, &model::Column::name) > 0) add_name(name);
    }
    const auto has_dimensions = std::ranges::count(result.columns, "dimensions", &model::Column::name) > 0;
    if (of_runs_ && wanted.each_sample_once && has_dimensions && contains(names_, "thickness")) {
      add_name("dimensions");
      thickness_ = std::ranges::find(names_, "thickness") - names_.begin();
      dimensions_ = std::ranges::find(names_, "dimensions") - names_.begin();
      // Only forces and stiffnesses go with it.
      const model::Dimension dimension = result.column(names_[0]).dimension;
      pools_plates_ = *thickness_ >= named_ && dimension != model::dimension::force &&
                      dimension.kind != model::Dimension::Kind::stiffness;
      result.of_plates = true;
    }
    cells_.resize(names_.size());
    if (of_runs_) names_.insert(names_.end(), {"state", "outcome", "run", "seed"});
    // A table that an earlier Firn wrote, or that has been cut down, may lack these.
    for (const auto& [name, place] : {std::pair("warnings", &warnings_), {"level", &level_}}) {
      if (!of_runs_ || std::ranges::count(result.columns, name, &model::Column::name) == 0) continue;
      *place = names_.size();
      names_.emplace_back(name);
    }
  }

  const std::vector<std::string>& names() const { return names_; }

  // Returns false for a row that lacks a required value. `run_out` marks a specimen that did not break.
  bool add(std::vector<Value> row, bool run_out) {
    const bool is_plate = thickness_ && row[dimensions_] == Value(2.0);
    result_.of_plates = result_.of_plates && is_plate;
    if (is_plate && pools_plates_) row[*thickness_] = {};
    const auto about = row.begin() + std::ssize(cells_);
    const Value outcome = run_out ? Value("unbroken") : of_runs_ ? about[1] : Value("broken");
    const bool counts = unbroken_ == Wanted::Unbroken::taken || model::counts_for(names_[0], outcome);
    // A test that ended before any load says nothing.
    const bool censored = !counts && unbroken_ == Wanted::Unbroken::censored &&
                          (run_out || model::is_lower_bound(names_[0], outcome)) && row[0] > Value(0.0);
    if (level_ && !model::is_fair(row[*level_]) && unbroken_ != Wanted::Unbroken::taken) {
      ++result_.deeper;
    } else if (of_runs_ && about[0] != Value("done")) {
      ++(about[0] == Value("failed") ? result_.failed : result_.unfinished);
    } else if (!counts && !censored) {
      ++(model::is_disconnected(outcome) ? result_.disconnected
         : model::is_elastic(outcome)    ? result_.elastic
                                         : result_.unbroken);
    } else if (std::any_of(row.begin(), row.begin() + required_, is_missing)) {
      ++result_.incomplete;
      for (std::size_t i = named_; i < required_; ++i) {
        if (is_missing(row[i])) add_once(result_.gapped, names_[i]);
      }
      return false;
    } else if (of_runs_ && is_repeated(row, is_plate && pools_plates_)) {
      ++result_.repeated;
    } else {
      for (std::size_t i = 0; i < cells_.size(); ++i) cells_[i].push_back(to_cell(row[i]));
      censored_.push_back(censored);
      result_.doubts.push_back(doubt_of(warnings_ ? to_text(row[*warnings_]) : ""));
      const auto* seed = of_runs_ ? std::get_if<double>(&about[3]) : nullptr;
      clusters_.push_back(seed != nullptr && *seed != 0 ? inference::Cluster(static_cast<std::int64_t>(*seed))
                                                        : std::nullopt);
    }
    return true;
  }

  void finish() {
    result_.required = fmt::format("{}", fmt::join(names_.begin(), names_.begin() + required_, " or "));
    for (std::size_t i = 0; i < cells_.size(); ++i) result_.data.add_column(names_[i], std::move(cells_[i]));
    // A field that only one run has needs no cluster.
    std::map<inference::Cluster, int> sizes;
    for (const inference::Cluster& cluster : clusters_) ++sizes[cluster];
    for (inference::Cluster& cluster : clusters_) cluster = sizes[cluster] > 1 ? cluster : std::nullopt;
    result_.data.set_clusters(std::move(clusters_));
    result_.data.set_censored(std::move(censored_));
    result_.count();
  }

 private:
  bool is_repeated(const std::vector<Value>& row, bool as_plate) {
    const auto about = row.begin() + std::ssize(cells_);
    if (!seen_.emplace(about[2], std::vector(row.begin(), row.begin() + telling_)).second) return true;
    if (!as_plate || plates_.emplace(about[3], std::vector(row.begin(), about)).second) return false;
    add_once(result_.notes, std::string("in 2D the thickness only turns stress into force, so plates that "
                                        "differ in nothing else count once"));
    return true;
  }

  bool add_name(const std::string& name) {
    const bool fresh = std::find(names_.begin(), names_.end(), name) == names_.end();
    if (fresh) names_.push_back(name);
    return fresh;
  }

  Observations& result_;
  std::size_t required_;
  std::size_t telling_ = 0;  // the leading columns that tell two uses of one run apart
  std::size_t named_ = 0;    // those that were asked for by name
  std::optional<std::size_t> thickness_, warnings_, level_;
  std::size_t dimensions_ = 0;
  bool pools_plates_ = false;
  bool of_runs_;
  Wanted::Unbroken unbroken_;
  std::vector<bool> censored_;
  std::vector<std::string> names_;
  std::vector<std::vector<inference::Cell>> cells_;
  std::vector<inference::Cluster> clusters_;
  std::set<std::pair<Value, std::vector<Value>>> seen_, plates_;  // by run, and by seed
};

}  // namespace

inference::Cell to_cell(const Value& value) {
  if (const auto* number = std::get_if<double>(&value)) return *number;
  return is_missing(value) ? inference::Cell() : to_text(value);
}

Observations observe_file(const v1::DataSource& source, const Wanted& wanted) {
  Measurements file(source.measurements());
  for (const std::string& name : wanted.numbers) file.require(name);
  Observations result{.columns = file.columns(), .axes = file.axes(), .of_runs = file.holds_runs()};
  std::erase_if(result.axes, [&](const std::string& axis) { return contains(wanted.without, axis); });
  if (wanted.each_sample_once)
    file.refuse_a_curve(wanted.numbers[0], {source.where().begin(), source.where().end()});
  Collector collector(result, wanted);
  std::vector<std::int64_t> incomplete;
  file.for_each(collector.names(), {source.where().begin(), source.where().end()},
                [&](std::int64_t line, const std::vector<Value>& row, bool run_out) {
                  if (!collector.add(row, run_out) && incomplete.size() < 10 &&
                      std::ranges::count(incomplete, line) == 0)
                    incomplete.push_back(line);
                });
  if (!incomplete.empty()) {
    result.notes.push_back(fmt::format("a value is missing on line {}{}", fmt::join(incomplete, ", "),
                                       result.incomplete > std::ssize(incomplete) ? " and more" : ""));
  }
  for (const std::string& remark : file.remarks(collector.names())) result.notes.push_back(remark);
  collector.finish();
  return result;
}

void refuse_plate_thickness(const Observations& observations, const std::string& x) {
  if (x != "thickness" || !observations.of_plates) return;
  throw std::invalid_argument(
      "a plate's thickness is no size: in 2D it only turns stress into force, so these runs cannot tell what "
      "it does to the strength; sweep it with dimensions = 3");
}

std::vector<inference::Specimen> specimens_of(const Observations& observations, const std::string& x,
                                              const std::string& y, const std::vector<std::size_t>& rows) {
  const inference::Dataset& data = observations.data;
  const auto number = [&](const std::string& name, std::size_t row) {
    const auto* value = std::get_if<double>(&data.column(name)[row]);
    if (value == nullptr || (name == y && !(*value > 0)))
      throw std::invalid_argument(
          name + " must be a number above zero in every row; leave the others out with --where");
    return *value;
  };
  std::vector<inference::Specimen> specimens;
  specimens.reserve(rows.size());
  for (const std::size_t row : rows)
    specimens.push_back(
        {x.empty() ? 1 : number(x, row), number(y, row), data.is_censored(row), data.cluster(row)});
  return specimens;
}

void Observations::add_column(model::Column column, std::vector<inference::Cell> cells) {
  data.add_column(column.name, std::move(cells));
  columns.push_back(std::move(column));
}

model::UnitNames Observations::units_of(const std::string& name) const {
  double largest = 0;
  for (const inference::Cell& cell : data.column(name)) {
    if (const auto* number = std::get_if<double>(&cell)) largest = std::max(largest, std::abs(*number));
  }
  return names_of(column(name).dimension, largest);
}

std::int64_t Observations::point_of(std::span<const std::size_t> rows) const {
  if (points.empty() || rows.empty()) return 0;
  const std::int64_t first = points[rows[0]];
  return std::ranges::all_of(rows, [&](std::size_t row) { return points[row] == first; }) ? first : 0;
}

void Observations::count(std::span<const std::size_t> unfit_rows) {
  unfit = std::ssize(unfit_rows);
  const std::string left_out = left_out_of(*this);
  const char* noun = of_runs ? "run" : "row";
  if (data.rows() == 0) {
    throw std::invalid_argument(left_out.empty()
                                    ? fmt::format("no {} meets the conditions; loosen --where", noun)
                                    : fmt::format("no {} can be used: {}", noun, left_out));
  }
  std::int64_t warned = 0, untrusted = 0;
  used = censored = 0;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    if (std::ranges::binary_search(unfit_rows, row)) continue;
    ++used;
    censored += data.is_censored(row) ? 1 : 0;
    warned += doubts[row] != Doubt::none ? 1 : 0;
    untrusted += doubts[row] == Doubt::untrusted ? 1 : 0;
  }
  if (censored == used)
    throw std::invalid_argument(
        fmt::format("no {} can be used, since none broke: {} unbroken; test them further", noun, used));
  const auto is_censored = [&](std::size_t row) { return data.is_censored(row); };
  std::vector<std::string> said{
      counted(used, noun) + " used" +
      (censored > 0 ? fmt::format(", {} of them unbroken and so censored, as lower bounds", censored) : "") +
      (left_out.empty() ? "" : "; left out: " + left_out)};
  if (unbroken > 0 || std::ranges::any_of(unfit_rows, is_censored)) said.emplace_back(model::unbroken_bias);
  if (disconnected > 0) said.emplace_back(model::disconnected_bias);
  if (warned > 0) {
    said.push_back(fmt::format("{} of the runs used {} a warning; 'firn results' shows it", warned,
                               warned == 1 ? "carries" : "carry"));
  }
  if (untrusted > 0) {
    said.push_back(fmt::format(
        "{} of the runs used cannot be trusted, because of a flaw in an earlier Firn; run the study again",
        untrusted));
  }
  notes.insert(notes.erase(notes.begin(), notes.begin() + counting_notes), said.begin(), said.end());
  counting_notes = std::ssize(said);
}

Observations observe(storage::Store& store, const v1::DataSource& source, const Wanted& wanted) {
  if (source.has_measurements()) {
    if (!source.studies().empty()) throw std::invalid_argument("give studies or --csv, not both");
    return observe_file(source, wanted);
  }
  return store.read([&](storage::Database& database) {
    const Selection selection(database, {source.studies().begin(), source.studies().end()},
                              {source.where().begin(), source.where().end()});
    Observations result{.columns = model::all_columns(), .axes = selection.axes()};
    Collector collector(result, wanted);
    std::vector<std::string> names = collector.names();
    const std::size_t own = names.size();
    names.insert(names.end(), {"point", "run"});
    if (wanted.whole_runs) names.emplace_back(model::scalars_only);
    selection.for_each(names, [&](const std::vector<Value>& row) {
      if (wanted.whole_runs && row.back() == Value(true)) {
        ++result.scalars_only;
        return;
      }
      collector.add(row, false);
      result.points.resize(result.doubts.size(), static_cast<std::int64_t>(std::get<double>(row[own])));
      result.runs.resize(result.doubts.size(), static_cast<std::int64_t>(std::get<double>(row[own + 1])));
    });
    if (result.scalars_only > 0 && result.doubts.empty())
      throw std::invalid_argument("these runs cannot be drawn: " + std::string(model::scalars_only_mend));
    collector.finish();
    return result;
  });
}

}  // namespace firn::server
