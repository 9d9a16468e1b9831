#include <fmt/format.h>

#include "client/commands/commands.hpp"
#include "client/follow.hpp"
#include "client/study_file.hpp"
#include "client/submission.hpp"
#include "client/trials.hpp"
#include "common/format.hpp"
#include "common/machine.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/devices.hpp"

namespace firn::client {
namespace {

struct CheckArguments {
  std::string file;
  LocalMeans means;
  bool no_trials = false;
};

// Those that would compute the study, and their speeds in bond updates a second.
struct Computers {
  int cores = 0;
  double speed = 0;
  double speed_for_device_runs = 0;  // of the devices, and of the cores of workers that have none
  std::string words;
};

Computers computers_for(const v1::Plan& plan, const LocalMeans& means) {
  if (plan.cores() > 0 && means.gpu.empty()) {
    const bool has_devices = plan.devices() > 0 && plan.device_runs() > 0;
    return {plan.cores(), plan.updates_per_second(),
            has_devices ? plan.device_updates_per_second() + plan.other_updates_per_second() : 0,
            counted(plan.cores(), "core") + (has_devices ? " and " + counted(plan.devices(), "GPU") : "") +
                " of the server's workers"};
  }
  const int cores = means.threads > 0 ? means.threads : usable_cores();
  const LocalSpeed speed = measure_speed(means);
  return {cores, cores * speed.core, model::speed_of_runs(speed.device, cores * speed.core),
          counted(cores, "core") + " of this machine" +
              (means.gpu.empty() || plan.device_runs() == 0 ? "" : " and its " + speed.device_name)};
}

int check(const Common& common, const CheckArguments& arguments) {
  v1::SubmitRequest request = read_whole_study(common, arguments.file);
  request.set_with_trials(true);
  v1::Plan plan = Session(common, Session::IfMissing::use_scratch).api().check(request);
  const Computers computers = computers_for(plan, arguments.means);
  const double share = computers.speed_for_device_runs > 0 ? plan.device_share() : 0;
  // A study of less work than this is over sooner than its trials.
  constexpr double little_work = 3e9;
  const bool is_in_doubt = plan.trials_size() > 0 && plan.work() + plan.further_work() > little_work;
  const Correction correction =
      is_in_doubt && !arguments.no_trials ? run_trials(request, plan) : Correction();
  const double pace = correction.factor * ((1 - share) / computers.speed +
                                           (share > 0 ? share / computers.speed_for_device_runs : 0));
  // A tail is sure to get its further runs.
  if (request.study().aim().has_tail()) {
    plan.set_runs(plan.runs() + plan.further_runs());
    plan.set_work(plan.work() + plan.further_work());
    plan.clear_further_runs();
    plan.clear_further_work();
  }
  const double seconds = plan.work() * pace, most_seconds = (plan.work() + plan.further_work()) * pace;
  const bool grows = plan.further_runs() > 0;

  const Format format = common.format();
  if (format == Format::table) {
    say("study    " + plan.name(), format);
    if (!plan.axes().empty()) say(fmt::format("axes     {}", fmt::join(plan.axes(), ", ")), format);
    say(fmt::format(
            "points   {}{}", plan.points(),
            plan.dropped_points() > 0 ? fmt::format(" ('only' drops {} more)", plan.dropped_points()) : ""),
        format);
    say(fmt::format("runs     {}{}{}", plan.runs(),
                    plan.reused() > 0 ? fmt::format(" ({} done already)", plan.reused()) : "",
                    grows ? fmt::format(", and up to {} in all", plan.runs() + plan.further_runs()) : ""),
        format);
    say(fmt::format("memory   up to {} a run ({})", memory_text(static_cast<double>(plan.largest_memory())),
                    counted(plan.largest_nodes(), "node")),
        format);
    say(fmt::format("time     about {}{} on {}", duration_text(seconds),
                    grows ? ", and at most " + duration_text(most_seconds) + "," : "", computers.words),
        format);
    if (correction.ended > 0) {
      say("         judging by " + counted(correction.ended, "short trial run"), format);
    } else if (is_in_doubt) {
      say("         no trial run has confirmed this, so it may be several times too low", format);
    }
  } else {
    const Record figures{{"name", plan.name()},
                         {"points", static_cast<double>(plan.points())},
                         {"dropped_points", static_cast<double>(plan.dropped_points())},
                         {"runs", static_cast<double>(plan.runs())},
                         {"reused", static_cast<double>(plan.reused())},
                         {"nodes", static_cast<double>(plan.largest_nodes())},
                         {"memory", static_cast<double>(plan.largest_memory())},
                         {"cores", static_cast<double>(computers.cores)},
                         {"estimated_time", seconds}};
    Record later = rpc::from_wire(plan.material());
    if (request.study().has_aim()) {
      later.set("most_runs", static_cast<double>(plan.runs() + plan.further_runs()));
      later.set("most_time", most_seconds);
    }
    print(figures, format,
          {later, Record{{"gpu_runs", static_cast<double>(plan.device_runs())},
                         {"trial_runs", static_cast<double>(correction.ended)}}});
  }
  for (const std::string& line : fact_lines(plan)) say(line, format);
  for (const std::string& warning : plan.warnings()) say("warning: " + warning, format);
  // Without a store, one in a temporary directory has stood in.
  if (!plan.store_warning().empty() && !common.store_is_new())
    say("warning: " + plan.store_warning(), format);
  return 0;
}

}  // namespace

void add_check(Command firn, const Common& common) {
  Command command =
      firn.subcommand("check", "Check a study and estimate its runs, memory and time, without running it");
  auto& arguments = command.keep<CheckArguments>();
  command.option("study", &arguments.file, "A study file").value_name("STUDY.toml").required();
  arguments.means.declare(command);
  command.flag("--no-trials", &arguments.no_trials,
               "Estimate the time by formulas alone, which saves a few seconds");
  command.action([&] { return check(common, arguments); });
}

}  // namespace firn::client
