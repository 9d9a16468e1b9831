#include "client/trials.hpp"

#include "client/helper_program.hpp"

namespace firn::client {
namespace {

v1::Task task_of(const v1::Trial& trial, const v1::SubmitRequest& request) {
  v1::Task task;
  *task.mutable_spec() = trial.spec();
  for (const auto& [digest, path] : trial.files()) {
    for (const v1::FilePage& page : request.files()) {
      if (page.path() == path) (*task.mutable_arrays())[digest].MergeFrom(page.array());
    }
  }
  return task;
}

}  // namespace

Correction run_trials(const v1::SubmitRequest& request, const v1::Plan& plan) {
  // No trial starts after the first of these seconds, and none goes on after the second.
  constexpr double last_start = 4, last_end = 10;
  const double speed = measure_speed({}).core;
  Correction correction;
  TaskWorker worker;
  double seconds = 0, ratios = 0, share = 0;
  int tried = 0;
  for (const v1::Trial& trial : plan.trials()) {
    share += trial.share();
    if (seconds > last_start || trial.work() > last_end * speed) continue;
    v1::Task task = task_of(trial, request);
    task.set_trial_seconds(last_end - seconds);
    try {
      worker.run(task, [&](const v1::Frame& frame) {
        const double ratio = frame.seconds() * speed / trial.work();
        seconds += frame.seconds();
        correction.ended += frame.has_result() ? 1 : 0;
        // One that was given up shows only what it would have taken at least.
        ratios += frame.has_result() ? ratio : std::max(ratio, tried > 0 ? ratios / tried : 1);
        ++tried;
      });
    } catch (const std::exception&) {
      // That a likeness fails says nothing of the study, and the worker is gone.
      seconds = last_end;
    }
  }
  if (tried > 0) correction.factor = 1 + share * (ratios / tried - 1);
  return correction;
}

}  // namespace firn::client
