#include "server/slurm/policy.hpp"

#include <gmock/gmock.h>

#include <utility>

#include "server/slurm/demand.hpp"
#include "server/slurm/reasons.hpp"

namespace firn::server::slurm {
namespace {

using testing::HasSubstr;

class PolicyTest : public testing::Test, public Cluster {
 protected:
  std::vector<ListedJob> list() override {
    ++lists;
    if (down) throw std::runtime_error("no controller");
    std::vector<ListedJob> listed;
    listed.reserve(states.size());
    for (const auto& [id, state] : states) listed.push_back({id, state, reason});
    return listed;
  }
  JobId submit() override {
    ++tries;
    if (refusing) throw std::runtime_error("bad account");
    states[++submitted] = "PENDING";
    return submitted;
  }
  void cancel(JobId job, bool only_if_pending) override {
    if (!only_if_pending || states[job] == "PENDING") states[job] = "CANCELLED";
  }
  std::string last_words(JobId) override { return "see the log"; }

  void restart() {
    policy.emplace(
        Settings{.cores = 4, .max_jobs = 3, .connect_seconds = 300, .backoff_seconds = 10, .max_failures = 3},
        *this, [this] { return std::exchange(workers, {}); });
  }
  void SetUp() override { restart(); }
  void step(std::int64_t runs, int seconds_later = 1) {
    policy->step(now += std::chrono::seconds(seconds_later), runs);
  }
  void start(JobId job, bool busy) {
    states[job] = "RUNNING";
    workers[job] = busy;
  }

  std::map<JobId, std::string> states;
  std::string reason = "Priority";
  Policy::Workers workers;
  JobId submitted = 0;
  int tries = 0, lists = 0;
  bool down = false, refusing = false;
  Policy::Time now;
  std::optional<Policy> policy;
};

TEST_F(PolicyTest, SubmitsForTheRunsThatNoComingJobCovers) {
  step(5);
  step(5);
  EXPECT_EQ(submitted, 2);
  EXPECT_EQ(policy->summary(), "0 jobs running and 2 pending (Priority), of 3 at most");
  start(1, true);
  step(1);
  EXPECT_EQ(submitted, 2);
  step(1000);
  EXPECT_EQ(submitted, 3);
}

TEST_F(PolicyTest, CancelsPendingJobsWhenNoRunsWaitAndThenLeavesSlurmAlone) {
  step(8);
  start(1, true);
  step(0);
  EXPECT_EQ(states[1], "RUNNING");
  EXPECT_EQ(states[2], "CANCELLED");
  states.erase(1);
  step(0);
  const int before = lists;
  step(0);
  EXPECT_EQ(lists, before);
  EXPECT_EQ(policy->trouble(), "");
}

TEST_F(PolicyTest, BacksOffTwiceAsLongEachTimeThenPausesUntilResumed) {
  refusing = true;
  std::vector<int> times;
  for (int second = 0; second < 10'000; ++second) {
    step(100);
    if (tries > std::ssize(times)) times.push_back(second);
  }
  EXPECT_THAT(times, testing::ElementsAre(0, 10, 30));
  EXPECT_THAT(policy->trouble(), testing::AllOf(HasSubstr("paused"), HasSubstr("bad account")));
  refusing = false;
  policy->resume();
  step(100);
  EXPECT_EQ(submitted, 3);
}

TEST_F(PolicyTest, JobsThatFailTogetherCountOnceAndOneJobThenGoesAhead) {
  step(100);
  states = {{1, "FAILED"}, {2, "COMPLETED"}};  // and the third has vanished
  step(100);
  EXPECT_THAT(policy->trouble(),
              HasSubstr("1 failure. The last: job 1 ended as FAILED and its worker never"));
  step(100, 10);
  step(100, 100);
  EXPECT_EQ(submitted, 4);
  start(4, true);
  step(100);
  EXPECT_EQ(submitted, 6);
  EXPECT_EQ(policy->trouble(), "");
}

TEST_F(PolicyTest, GivesUpAJobThatRunsWithoutConnectingButNotOneThatWaits) {
  step(1);
  for (const char* state : {"PENDING", "CONFIGURING", "RUNNING", "SUSPENDED", "A_NEW_STATE", "RUNNING"}) {
    states[1] = state;
    step(1, 1000);
  }
  step(1, 300);
  EXPECT_EQ(submitted, 1);
  EXPECT_EQ(states[1], "RUNNING");
  step(1);
  EXPECT_EQ(states[1], "CANCELLED");
  EXPECT_THAT(policy->trouble(), HasSubstr("never connected"));
}

TEST_F(PolicyTest, PreemptionIsNoFailureEvenBeforeTheWorkerConnects) {
  for (JobId job = 1; job <= 10; ++job) {
    step(1);
    ASSERT_EQ(submitted, job);
    states[job] = "PREEMPTED";
  }
  EXPECT_EQ(policy->trouble(), "");
}

TEST_F(PolicyTest, WorkersThatTakeNoneOfTheWaitingRunsEndInAPause) {
  for (int round = 0; round < 20; ++round) {
    step(1, 100);
    for (auto& [job, state] : states) {
      if (state == "PENDING") {
        start(job, false);
      } else {
        state = "COMPLETED";
      }
    }
  }
  EXPECT_THAT(policy->trouble(), testing::AllOf(HasSubstr("paused"), HasSubstr("took no run")));
  EXPECT_LT(submitted, 6);
}

TEST_F(PolicyTest, AWorkerThatCameTooLateForTheRunsIsNoFailure) {
  step(1);
  start(1, false);
  step(0);
  states[1] = "COMPLETED";
  step(1);
  EXPECT_EQ(policy->trouble(), "");
}

TEST_F(PolicyTest, ASitesLimitOnJobsDoesNotPauseWhileOthersWork) {
  step(1);
  start(1, true);
  refusing = true;
  for (int round = 0; round < 10; ++round) step(100, 100);
  EXPECT_THAT(policy->trouble(), HasSubstr("backing off"));
  refusing = false;
  states[1] = "COMPLETED";
  step(100, 100);
  EXPECT_EQ(submitted, 2);
}

TEST_F(PolicyTest, AnOutageStopsSubmissionsAndEndsByItself) {
  step(1);
  down = true;
  for (int round = 0; round < 10; ++round) step(100, 100);
  EXPECT_EQ(submitted, 1);
  EXPECT_THAT(policy->trouble(), HasSubstr("no controller"));
  down = false;
  step(100);
  EXPECT_EQ(submitted, 3);
  EXPECT_EQ(policy->trouble(), "");
}

TEST_F(PolicyTest, AdoptsLiveJobsAfterARestartAndBlamesNoneThatItDidNotSeeStart) {
  step(100);
  states = {{1, "FAILED"}, {2, "RUNNING"}, {3, "PENDING"}};
  restart();
  step(100);
  EXPECT_EQ(submitted, 4);
  states[2] = "COMPLETED";
  step(100);
  EXPECT_EQ(submitted, 5);
  EXPECT_EQ(policy->trouble(), "");
}

TEST_F(PolicyTest, NamesTheSettingForAJobThatCannotStartAndReplacesItAfterARestart) {
  reason = "PartitionTimeLimit";
  for (int round = 0; round < 3; ++round) step(1);
  EXPECT_THAT(policy->trouble(), HasSubstr("job 1 may never start (PartitionTimeLimit); lower time_limit"));
  EXPECT_EQ(states[1], "PENDING");  // an admin may yet lift the limit
  restart();
  for (int round = 0; round < 5; ++round) step(1);
  EXPECT_THAT(states, testing::ElementsAre(testing::Pair(1, "CANCELLED"), testing::Pair(2, "PENDING")));
}

TEST_F(PolicyTest, TellsOfSuspendedJobs) {
  step(1);
  start(1, true);
  step(0);
  EXPECT_FALSE(policy->all_wait());
  states[1] = "SUSPENDED";
  step(0);
  EXPECT_EQ(policy->suspended(), std::set<JobId>{1});
  EXPECT_EQ(policy->summary(), "0 jobs running, 1 suspended and 0 pending, of 3 at most");
  EXPECT_TRUE(policy->all_wait());
}

// The reasons are spelt as in the library of Slurm 22.05.
TEST(SlurmReasons, NameASettingOnlyIfWaitingDoesNotHelp) {
  const std::map<std::string, std::string> mends = {
      {"QOSMaxWallDurationPerJobLimit", "lower time_limit"},
      {"AssocMaxCpuPerJobLimit", "lower cores"},
      {"QOSMaxCpuMinutesPerJobLimit", "time_limit or cores"},
      {"QOSMaxMemoryPerNode", "lower memory"},
      {"MaxMemPerLimit", "lower memory"},
      {"QOSMinGRES", "sbatch_options"},
      {"AccountNotAllowed", "another account"},
      {"AssocGrpBillingMinutes", "used up its time"},
      {"ReqNodeNotAvail, Reserved for maintenance", "down or reserved"},
      {"JobHeldAdmin", "release"}};
  for (const auto& [reason, mend] : mends) EXPECT_THAT(mend_for(reason), HasSubstr(mend)) << reason;
  for (const char* reason : {"", "None", "Priority", "Resources", "BeginTime", "QOSMaxJobsPerUserLimit",
                             "QOSMaxCpuPerUserLimit", "AssocGrpCpuLimit", "AssocGrpCPURunMinutesLimit"})
    EXPECT_EQ(mend_for(reason), "") << reason;
}

TEST(Demand, CountsOnlyRunsThatFitAndExplainsTheOthers) {
  const std::vector<storage::Backlog> backlog = {
      {"a", 1 << 20, 600, 3}, {"a", 1 << 20, 601, 5}, {"b", 2 << 20, 1, 7}, {"c", 1, 1, 11}};
  const Demand demand = demand_for({.memory = 1 << 20, .updates_per_second = 10, .seconds = 60}, backlog);
  EXPECT_EQ(demand.runs, 3 + 11);
  EXPECT_EQ(demand.misfits.size(), 2);
  EXPECT_THAT(demand.misfits.at("a"), HasSubstr("raise time_limit"));
  EXPECT_THAT(demand.misfits.at("b"), HasSubstr("raise memory"));
  EXPECT_EQ(demand_for({.seconds = 60}, backlog).runs, 3 + 5 + 7 + 11);
}

TEST(SlurmSettings, ReadsTimeLimitsAndRefusesAmbiguousOnes) {
  const std::map<std::string, int> minutes = {{"4 h", 240},      {"1.5h", 90},         {"61 s", 2},
                                              {"08:09:00", 489}, {"1-12:00:00", 2160}, {"2 days", 2880}};
  for (const auto& [text, expected] : minutes)
    EXPECT_EQ(Settings{.time_limit = text}.minutes(), expected) << text;
  for (const char* text :
       {"90", "4:00", "", "30 s", "-4 h", "nan h", "inf h", "4 h 30 min", "4 m", "-1:00:00"})
    EXPECT_THROW((Settings{.enabled = true, .time_limit = text}.check()), std::invalid_argument) << text;
}

}  // namespace
}  // namespace firn::server::slurm
