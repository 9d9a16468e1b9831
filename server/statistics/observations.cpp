#include "server/statistics/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "common/format.hpp"
#include "model/parameters/results.hpp"
#include "server/results/selection.hpp"
#include "server/statistics/measurements.hpp"

namespace firn::server {
namespace {

analysis::Cell to_cell(const Value& value) {
  if (const auto* number = std::get_if<double>(&value)) return *number;
  return is_missing(value) ? analysis::Cell() : to_text(value);
}

// Rows arrive as the values of `names()`.
class Collector {
 public:
  Collector(Observations& result, const Wanted& wanted, bool of_runs)
      : result_(result),
        required_(wanted.numbers.size()),
        of_runs_(of_runs),
        with_unbroken_(wanted.with_unbroken) {
    for (const std::string& name : wanted.numbers) {
      if (!result.column(name).numeric())
        throw std::invalid_argument("'" + name + "' is not a column of numbers");
      if (!add_name(name)) throw std::invalid_argument("'" + name + "' cannot be tested against itself");
    }
    const std::vector<std::string> more =
        wanted.more ? wanted.more(names_of(result.columns)) : std::vector<std::string>();
    for (const std::string& name : more) add_name(result.column(name).name);
    telling_ = names_.size();
    for (const std::string& name : result.axes) add_name(name);
    if (more.empty()) telling_ = names_.size();
    // A run may lack a parameter, such as a thickness; a measurement without one belongs to no group.
    if (!of_runs) required_ = telling_;
    cells_.resize(names_.size());
    if (of_runs) names_.insert(names_.end(), {"state", "outcome", "run", "seed"});
    const auto is_warnings = [](const model::Column& column) { return column.name == "warnings"; };
    if (of_runs && std::any_of(result.columns.begin(), result.columns.end(), is_warnings))
      names_.emplace_back("warnings");
  }

  const std::vector<std::string>& names() const { return names_; }

  // Returns false for a row that lacks a required value.
  bool add(const std::vector<Value>& row) {
    const auto about = row.begin() + std::ssize(cells_);
    if (of_runs_ && about[0] != Value("done")) {
      ++(about[0] == Value("failed") ? result_.failed : result_.unfinished);
    } else if (of_runs_ && !with_unbroken_ && !model::counts_for(names_[0], about[1])) {
      ++result_.unbroken;
    } else if (std::any_of(row.begin(), row.begin() + required_, is_missing)) {
      ++result_.incomplete;
      return false;
    } else if (of_runs_ &&
               !seen_.emplace(about[2], std::vector(row.begin(), row.begin() + telling_)).second) {
      ++result_.repeated;
    } else {
      for (std::size_t i = 0; i < cells_.size(); ++i) cells_[i].push_back(to_cell(row[i]));
      if (row.end() - about > 4 && !is_missing(about[4])) ++warned_;
      const auto* seed = of_runs_ ? std::get_if<double>(&about[3]) : nullptr;
      clusters_.push_back(seed != nullptr && *seed != 0 ? analysis::Cluster(static_cast<std::int64_t>(*seed))
                                                        : std::nullopt);
    }
    return true;
  }

  void finish() {
    const std::pair<std::int64_t, std::string> reasons[] = {
        {result_.unbroken, "unbroken"},
        {result_.failed, "failed"},
        {result_.unfinished, "unfinished"},
        {result_.incomplete,
         fmt::format("without {}", fmt::join(names_.begin(), names_.begin() + required_, " or "))},
        {result_.repeated, "repeating another"}};
    std::vector<std::string> left_out;
    for (const auto& [count, reason] : reasons) {
      if (count > 0) left_out.push_back(fmt::format("{} {}", count, reason));
    }
    const char* noun = of_runs_ ? "run" : "row";
    if (clusters_.empty()) {
      throw std::invalid_argument(
          left_out.empty() ? fmt::format("no {} meets the conditions; loosen --where", noun)
                           : fmt::format("no {} can be used: {}", noun, fmt::join(left_out, ", ")));
    }
    result_.notes.insert(
        result_.notes.begin(),
        counted(std::ssize(clusters_), noun) + " used" +
            (left_out.empty() ? "" : fmt::format("; left out: {}", fmt::join(left_out, ", "))));
    if (warned_ > 0)
      result_.notes.push_back(fmt::format("{} of the runs used {} a warning; 'firn results' shows it",
                                          warned_, warned_ == 1 ? "carries" : "carry"));
    for (std::size_t i = 0; i < cells_.size(); ++i) result_.data.add_column(names_[i], std::move(cells_[i]));
    // A field that only one run has needs no cluster.
    std::map<analysis::Cluster, int> sizes;
    for (const analysis::Cluster& cluster : clusters_) ++sizes[cluster];
    for (analysis::Cluster& cluster : clusters_) cluster = sizes[cluster] > 1 ? cluster : std::nullopt;
    result_.data.set_clusters(std::move(clusters_));
  }

 private:
  bool add_name(const std::string& name) {
    const bool fresh = std::find(names_.begin(), names_.end(), name) == names_.end();
    if (fresh) names_.push_back(name);
    return fresh;
  }

  Observations& result_;
  std::size_t required_;
  std::size_t telling_ = 0;  // the leading columns that tell two uses of one run apart
  bool of_runs_, with_unbroken_;
  std::int64_t warned_ = 0;
  std::vector<std::string> names_;
  std::vector<std::vector<analysis::Cell>> cells_;
  std::vector<analysis::Cluster> clusters_;
  std::set<std::pair<Value, std::vector<Value>>> seen_;
};

Observations observe_file(const v1::DataSource& source, const Wanted& wanted) {
  Measurements file(source.measurements());
  for (const std::string& name : wanted.numbers) file.require(name);
  Observations result{.columns = file.columns(), .axes = file.axes()};
  Collector collector(result, wanted, file.holds_runs());
  std::vector<std::int64_t> incomplete;
  file.for_each(collector.names(), {source.where().begin(), source.where().end()},
                [&](std::int64_t line, const std::vector<Value>& row) {
                  if (!collector.add(row) && incomplete.size() < 10) incomplete.push_back(line);
                });
  if (!incomplete.empty()) {
    result.notes.push_back(fmt::format("a value is missing on line {}{}", fmt::join(incomplete, ", "),
                                       result.incomplete > std::ssize(incomplete) ? " and more" : ""));
  }
  if (!file.holds_runs()) {
    for (const std::string& remark : file.remarks(collector.names())) result.notes.push_back(remark);
  }
  collector.finish();
  return result;
}

}  // namespace

Observations observe(storage::Store& store, const v1::DataSource& source, const Wanted& wanted) {
  if (source.has_measurements()) {
    if (!source.studies().empty()) throw std::invalid_argument("give studies or --csv, not both");
    return observe_file(source, wanted);
  }
  return store.read([&](storage::Database& database) {
    const Selection selection(database, {source.studies().begin(), source.studies().end()},
                              {source.where().begin(), source.where().end()});
    Observations result{.columns = model::all_columns(), .axes = selection.axes()};
    Collector collector(result, wanted, true);
    selection.for_each(collector.names(), [&](const std::vector<Value>& row) { collector.add(row); });
    collector.finish();
    return result;
  });
}

}  // namespace firn::server
