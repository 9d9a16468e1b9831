// Random operations on the real queue, checked after each against a model that is too simple to be wrong.
#include <rapidcheck.h>

#include <map>
#include <set>

#include "storage/piecewise.hpp"
#include "tests/storage/fixtures.hpp"

namespace firn::storage {
namespace {

constexpr int max_attempts = 3;
using Key = std::pair<int, std::int64_t>;  // a point's alpha, and a seed

struct Model {
  struct Run {
    enum { queued, running, done, failed } state = queued;
    std::int64_t token = 0;  // that may finish it
    int attempts = 0;
    double peak = 0;
    std::string dropped_by;
  };
  std::map<Key, Run> runs;
  std::map<std::string, std::map<Key, bool>> studies;  // whether each run is still wanted

  bool held(const Key& key, bool only_if_wanted) const {
    return std::any_of(studies.begin(), studies.end(), [&](const auto& study) {
      return study.second.contains(key) && (!only_if_wanted || study.second.at(key));
    });
  }
  void stop_unwanted() {
    for (auto& [key, run] : runs) {
      if (run.state == Run::running && !held(key, true))
        run = {.attempts = run.attempts, .dropped_by = run.dropped_by};
    }
  }
  void drop(const std::string& name) {
    for (const auto& [key, wanted] : studies[name]) runs[key].dropped_by = name;
    studies.erase(name);
  }
  void want_all(const std::string& name) {
    for (auto& [key, wanted] : studies[name]) {
      wanted = true;
      if (Run& run = runs[key]; run.state == Run::failed) run = {.dropped_by = run.dropped_by};
    }
  }
  // Queued, running, done, failed and cancelled.
  std::array<std::int64_t, 5> counts(const std::string& name) const {
    std::array<std::int64_t, 5> counts{};
    for (const auto& [key, wanted] : studies.at(name))
      ++counts[wanted || runs.at(key).state == Run::done ? runs.at(key).state : 4];
    return counts;
  }
};
using Run = Model::Run;

class Trial {
 public:
  Trial() {
    migrate(database_);
    database_.list_orders = view_columns.lists;
  }

  void step() {
    const std::string name(1, "abc"[pick(3)]);
    const int operation = pick(16);
    if (operation < 2) {
      submit(name);
    } else if (operation < 7) {
      lease();
    } else if (operation < 13) {
      if (!leases_.empty())
        use_lease(operation - 7, leases_[leases_.size() - 1 - pick(std::min<int>(4, leases_.size()))]);
    } else if (model_.studies.contains(name)) {
      change(operation - 13, name);
    }
    compare();
  }

 private:
  static int pick(int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); }

  // From a run a change, to all in one.
  Piecewise pieces() {
    return {[this](const Piecewise::Change& change) { change(database_); }, 1 + pick(3)};
  }

  void submit(const std::string& name) {
    const int first = pick(3), realizations = 1 + pick(2);
    const auto nothing = [](Database&) {};
    pieces().save(study(name, {point(first, realizations), point(first + 1, 1)}, name), nothing, nothing);
    model_.drop(name);
    for (const Key& key : {Key{first, 1}, Key{first, realizations}, Key{first + 1, 1}})
      model_.studies[name][key] = true;
    model_.want_all(name);
    model_.stop_unwanted();
  }

  void lease() {
    const auto leasable = [&](const auto& run) {
      return run.second.state == Run::queued && model_.held(run.first, true);
    };
    const auto grant = lease_next(database_, {.solver_version = 1}, "id", "name", std::ssize(leases_) + 1);
    RC_ASSERT(grant.has_value() == std::any_of(model_.runs.begin(), model_.runs.end(), leasable));
    if (!grant) return;
    const Key key(static_cast<int>(grant->spec.settings.number("alpha")), grant->spec.seed);
    RC_ASSERT(leasable(*model_.runs.find(key)));
    model_.runs[key].state = Run::running;
    model_.runs[key].token = grant->lease.token;
    leases_.emplace_back(key, grant->lease);
  }

  void use_lease(int operation, const std::pair<Key, Lease>& held) {
    const Lease lease = held.second;
    Run gone;
    Run& run = model_.runs.contains(held.first) ? model_.runs[held.first] : gone;
    const bool newest = run.token == lease.token;
    const bool holds = newest && run.state == Run::running;
    const bool may_end = newest && !ended_.contains(lease.token);
    RC_ASSERT(lease_holds(database_, lease) == holds);
    if (operation < 2) {
      const double peak = ++results_;
      RC_ASSERT((operation == 0 ? finish_run(database_, lease, result(peak))
                                : fail_run(database_, lease, "why")) == newest);
      if (!may_end) return;
      ended_.insert(lease.token);
      run.state = operation == 0 ? Run::done : Run::failed;
      run.peak = peak;
    } else if (operation == 2) {
      RC_ASSERT(release_run(database_, lease) == holds);
      if (holds) run = {.attempts = run.attempts, .dropped_by = run.dropped_by};
    } else {
      RC_ASSERT(expire_run(database_, lease, max_attempts) == holds);
      if (holds) run.state = ++run.attempts < max_attempts ? Run::queued : Run::failed;
    }
  }

  void change(int operation, const std::string& name) {
    const std::int64_t id = require_study(database_, name).id;
    if (operation == 0) {
      pieces().cancel(id);
      for (auto& [key, wanted] : model_.studies[name]) wanted = wanted && model_.runs[key].state >= Run::done;
    } else if (operation == 1) {
      pieces().retry(id);
      model_.want_all(name);
    } else {
      pieces().remove(id);
      model_.drop(name);
      std::erase_if(model_.runs, [&](const auto& run) {
        return run.second.dropped_by == name && !model_.held(run.first, false);
      });
    }
    model_.stop_unwanted();
  }

  void compare() {
    RC_ASSERT(list_studies(database_).size() == model_.studies.size());
    for (const Study& real : list_studies(database_)) {
      RC_ASSERT((std::array{real.queued, real.running, real.done, real.failed, real.cancelled}) ==
                model_.counts(real.name));
    }
    std::multiset<double> expected, stored;
    for (const auto& [key, run] : model_.runs) {
      if (run.state == Run::done) expected.insert(run.peak);
    }
    for (Rows rows =
             database_.query("SELECT peak_stress FROM computation c JOIN artifact a ON a.computation = c.id");
         rows.next();) {
      stored.insert(rows.number(0));
    }
    RC_ASSERT(stored == expected);
    RC_ASSERT(database_.integer("SELECT count(*) FROM computation") == std::ssize(model_.runs));
  }

  Database database_{":memory:", Database::Access::write};
  Model model_;
  std::vector<std::pair<Key, Lease>> leases_;
  std::set<std::int64_t> ended_;
  double results_ = 0;
};

TEST(QueueModel, AgreesWithTheStoreAfterEveryOperation) {
  setenv("RC_PARAMS", "seed=1 max_success=150 noshrink=1", 0);
  EXPECT_TRUE(rc::check([] {
    Trial trial;
    for (int step = 0; step < 120; ++step) trial.step();
  }));
}

}  // namespace
}  // namespace firn::storage
