// Simulated workers and watchers against a real server on loopback, for a fixed time. Each worker has its own
// connection, reports as often as a real one, and returns results of a real size.
#include <algorithm>
#include <cmath>
#include <iostream>
#include <thread>

#include "client/api.hpp"
#include "common/bytes.hpp"
#include "common/error.hpp"
#include "common/guarded.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/faults.hpp"
#include "model/solver/loading/test_run.hpp"
#include "worker/work_client.hpp"

namespace firn {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

struct Arguments {
  std::string store, study;
  int port = 0, workers = 200, watchers = 20;
  double seconds = 15, run_seconds = 0;
};

struct Enough {};

// gRPC can fail one of many connections that a process opens at once. Real workers try again too.
void connect_by(const std::function<void()>& call) {
  for (int tries = 1;; ++tries, std::this_thread::sleep_for(200ms)) {
    try {
      return call();
    } catch (const Unavailable&) {
      if (tries == 3) throw;
    }
  }
}

v1::Outcome typical_outcome() {
  v1::Outcome outcome;
  v1::RunResult& result = *outcome.mutable_result();
  rpc::to_wire(Record{{"outcome", "broken"},
                      {"peak_stress", 5e3},
                      {"modulus", 3e6},
                      {"wall_time", 1.0},
                      {"solver_revision", 1.0 * model::solver_revision}},
               result.mutable_summary());
  for (int i = 0; i < 400; ++i) {
    result.mutable_curve()->add_strain(std::sqrt(i) * 1e-4);
    result.mutable_curve()->add_stress(std::sqrt(i) * 250.1);
    result.mutable_curve()->add_displacement(std::sqrt(i) * 0.92e-5);
  }
  result.add_peak_damage(random_hex(500));
  result.add_final_damage(random_hex(2500));
  return outcome;
}

struct Tally {
  std::int64_t finished = 0;
  double slowest_lease = 0;
};

void work(const rpc::Endpoint& endpoint, Clock::time_point end, Seconds run_time, Guarded<Tally>& tally) {
  worker::WorkClient client(endpoint);
  v1::AcquireRequest request;
  v1::Worker& identity = *request.mutable_worker();
  identity.set_id(random_hex(8));
  identity.set_name(identity.id());
  identity.set_solver_version(model::numerical_version);
  identity.set_edition(model::latest_edition());
  identity.set_cores(1);
  identity.set_memory(1 << 30);
  identity.set_updates_per_second(4e9);
  request.set_free_cores(1);
  request.set_free_memory(identity.memory());
  v1::Outcome outcome = typical_outcome();
  v1::WorkerReport report;
  *report.mutable_worker() = identity;
  connect_by([&] { client.report(report); });
  report.add_runs();
  for (Clock::time_point next_report; Clock::now() < end;) {
    const auto asked = Clock::now();
    const v1::Assignment assignment = client.acquire(request);
    if (!assignment.has_lease()) return;
    const double waited = Seconds(Clock::now() - asked).count();
    std::this_thread::sleep_for(run_time);
    *outcome.mutable_lease() = assignment.lease();
    // Irwin's law, with a scatter of 10 % from the seed, so that the runs can be fitted.
    const double notch = assignment.spec().settings().at("notch_half_length").number();
    const double scatter = 0.9 + static_cast<double>(assignment.spec().seed() % 1000) / 5000;
    (*outcome.mutable_result()->mutable_summary())["peak_stress"].set_number(scatter * 700 /
                                                                             std::sqrt(0.005 + notch));
    if (Clock::now() >= next_report) {
      *report.mutable_runs(0)->mutable_lease() = outcome.lease();
      client.report(report);
      next_report = Clock::now() + 300ms;
    }
    if (!client.finish(outcome)) continue;
    const auto all = tally.lock();
    ++all->finished;
    all->slowest_lease = std::max(all->slowest_lease, waited);
  }
}

void watch(const rpc::Endpoint& endpoint, const std::string& study, Clock::time_point end) {
  client::Api api(endpoint);
  connect_by([&] { api.who_am_i(); });
  try {
    api.watch(study, [&](const v1::StudyStatus&) {
      if (Clock::now() > end) throw Enough();
    });
  } catch (const Enough&) {
  }
}

int run(const Arguments& arguments) {
  const auto endpoint = [&](const std::string& role) {
    return rpc::Endpoint{"127.0.0.1:" + std::to_string(arguments.port),
                         read_trimmed(arguments.store + "/" + role + ".token")};
  };
  client::Api api(endpoint("admin"));
  api.who_am_i();
  const auto start = Clock::now();
  const auto end = start + std::chrono::duration_cast<Clock::duration>(Seconds(arguments.seconds));
  Guarded<Tally> tally;
  std::vector<double> delays;
  {
    std::vector<std::jthread> threads;
    threads.reserve(arguments.workers + arguments.watchers);
    for (int i = 0; i < arguments.workers; ++i)
      threads.emplace_back(work, endpoint("worker"), end, Seconds(arguments.run_seconds), std::ref(tally));
    for (int i = 0; i < arguments.watchers; ++i)
      threads.emplace_back(watch, endpoint("admin"), arguments.study, end);
    // The first second goes to connecting.
    for (std::this_thread::sleep_for(1s); Clock::now() < end; std::this_thread::sleep_for(50ms)) {
      const auto asked = Clock::now();
      api.status(arguments.study);
      delays.push_back(Seconds(Clock::now() - asked).count());
    }
  }
  std::sort(delays.begin(), delays.end());
  const Tally all = *tally.lock();
  std::cout << to_json(Record{{"finished", static_cast<double>(all.finished)},
                              {"lease_slowest", all.slowest_lease},
                              {"seconds", Seconds(Clock::now() - start).count()},
                              {"status_median", delays[delays.size() / 2]},
                              {"status_slowest", delays.back()}})
            << "\n";
  return 0;
}

}  // namespace
}  // namespace firn

int main(int argc, char** argv) {
  return firn::run_program(
      "server_load", "Loads a server on loopback.", argc, argv, [](firn::Command command) {
        auto& arguments = command.keep<firn::Arguments>();
        command.option("port", &arguments.port, "The server's port on 127.0.0.1").required();
        command.option("store", &arguments.store, "Its store, for the tokens").required();
        command.option("study", &arguments.study, "The study to watch").required();
        command.option("--seconds", &arguments.seconds, "For how long").between(2, 600);
        command.option("--workers", &arguments.workers, "How many").between(1, 1000);
        command.option("--run-seconds", &arguments.run_seconds, "How long each takes for a run")
            .between(0, 10);
        command.action([&] { return firn::run(arguments); });
      });
}
