#include "server/slurm/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>
#include <stdexcept>

#include "common/machine.hpp"

namespace firn::server::slurm {
namespace {

// Zero if the text is no duration. Slurm's own "90" and "4:00" count minutes, and are too easily misread.
double seconds_in(const std::string& text) {
  const auto scans = [&](const char* format, auto*... targets) {
    int end = -1;
    return std::sscanf(text.c_str(), format, targets..., &end) == sizeof...(targets) &&
           end == std::ssize(text);
  };
  unsigned days = 0, hours = 0, minutes = 0, seconds = 0;
  if (scans("%4u-%2u:%2u:%2u%n", &days, &hours, &minutes, &seconds))
    return ((days * 24.0 + hours) * 60 + minutes) * 60 + seconds;
  if (scans("%4u:%2u:%2u%n", &hours, &minutes, &seconds)) return (hours * 60.0 + minutes) * 60 + seconds;
  static const std::map<std::string, double> units = {{"s", 1},     {"min", 60},    {"minutes", 60},
                                                      {"h", 3600},  {"hour", 3600}, {"hours", 3600},
                                                      {"d", 86400}, {"day", 86400}, {"days", 86400}};
  double number = 0;
  char unit[9] = {};
  return scans("%lf %8s %n", &number, unit) && units.contains(unit) ? number * units.at(unit) : 0;
}

// sbatch takes the beginning of an option's name for the whole.
bool stands_for(const std::string& option, std::string_view name) {
  return name.starts_with(option.substr(0, option.find('=')));
}

void check_sbatch_option(const std::string& option) {
  if (!option.starts_with("--") || option.size() == 2) {
    throw std::invalid_argument("write Slurm's option '" + option +
                                "' in its long form and as one text, such as \"--qos=low\"");
  }
  // With these the server would lose track of its jobs, or of their limits.
  static const std::map<std::string, std::string> mends = {
      {"--time", "set time_limit"},
      {"--time-min", "set time_limit"},
      {"--cpus-per-task", "set cores"},
      {"--mem", "set memory"},
      {"--array", "set max_jobs"},
      {"--nodes", "set max_jobs"},
      {"--ntasks", "set cores"},
      {"--chdir", "set directory"},
      {"--output", "set directory"},
      {"--error", "set directory"},
      {"--wrap", "set worker"},
      {"--job-name", "the server finds its jobs by their name"},
      {"--wait", "the server follows its jobs itself"},
      {"--requeue", "the server replaces its jobs itself"}};
  for (const auto& [name, mend] : mends) {
    if (stands_for(option, name))
      throw std::invalid_argument(fmt::format("remove '{}' from Slurm's sbatch_options; {}", option, mend));
  }
}

}  // namespace

void Settings::declare(Command& command) {
  const auto option = [&](const std::string& name, Command::Target target, const std::string& help) {
    return command.option("--slurm-" + name, target, help);
  };
  command.flag("--slurm", &enabled, "Submit worker jobs to Slurm while runs wait");
  option("partition", &partition, "Their partition [the cluster's default]").value_name("NAME");
  option("account", &account, "The account to charge [your default]").value_name("NAME");
  option("cores", &cores, "Cores for each job [8]").between(1, 4096);
  option("memory", &memory, "Memory for each job, such as 16G [the cluster's default]").as_memory();
  command.flag("--slurm-gpu", &gpu, "Give each job a GPU, which its worker uses");
  option("time-limit", &time_limit, "Each job's time limit, such as '90 min' or 1-12:00:00 [4 h]")
      .value_name("TIME");
  option("max-jobs", &max_jobs, "The most jobs at once, pending ones included [10]").between(1, 10'000);
  option("sbatch-options", &sbatch_options, "Another option for sbatch, such as --qos=low")
      .value_name("OPTION");
  option("server", &server, "Where the nodes reach this server [--listen, with this host's name]")
      .value_name("HOST:PORT");
  option("certificate", &certificate, "What workers trust with --tls-cert [the nodes' authorities]")
      .value_name("FILE");
  option("directory", &directory, "Shared with the nodes, for the token and logs [~/.local/state/firn]")
      .value_name("DIR");
  option("worker", &worker, "A word of the command that starts a worker [firn-worker beside this program]")
      .value_name("WORD");
  option("idle-seconds", &idle_seconds, "How long a job stays without a run [60]").between(1, 86'400);
  option("connect-seconds", &connect_seconds, "How long a started job has to connect [300]")
      .between(1, 86'400);
  option("poll-seconds", &poll_seconds, "The time between calls of squeue [15]").between(0.1, 120);
  option("backoff-seconds", &backoff_seconds, "The wait after a failed job, which then doubles [30]")
      .between(0, 3600);
  option("max-failures", &max_failures, "Failures in a row that pause submissions [5]").between(1, 1000);
}

void Settings::check() const {
  if (!enabled && *this != Settings())
    throw std::invalid_argument("the --slurm-... options need --slurm; add it");
  const double seconds = seconds_in(time_limit);
  if (!(seconds >= 60 && seconds <= 365 * 86400.0)) {
    throw std::invalid_argument("Slurm's time_limit '" + time_limit +
                                "' is not a time from a minute to a year; write it like \"90 min\", \"4 h\", "
                                "\"04:00:00\" or \"1-12:00:00\"");
  }
  if (memory != 0 && memory < 64 << 20)
    throw std::invalid_argument("Slurm's memory is under 64 MiB; give it a unit, such as \"16G\"");
  for (const std::string& option : sbatch_options) {
    check_sbatch_option(option);
    if (gpu && option.starts_with("--gres=") && option.find("gpu") == std::string::npos)
      throw std::invalid_argument("Slurm's '" + option +
                                  "' leaves the jobs without a GPU; add ',gpu:1' to it");
  }
  // Two clusters can give their jobs the same number.
  if (const std::string name = enabled ? cluster() : "";
      name == "all" || name.find(',') != std::string::npos || name.starts_with('-')) {
    throw std::invalid_argument("the server follows its jobs on one cluster, and '" + name +
                                "' does not name one; write --clusters=NAME in Slurm's sbatch_options");
  }
}

std::string Settings::cluster() const {
  std::string name = environment("SBATCH_CLUSTERS");
  for (const std::string& option : sbatch_options) {
    if (stands_for(option, "--clusters")) name = option.substr(option.find('=') + 1);
  }
  return name;
}

bool Settings::names_its_gpu() const {
  return std::ranges::any_of(sbatch_options, [](const std::string& option) {
    return option.starts_with("--gpus") || option.starts_with("--gres=");
  });
}

int Settings::minutes() const { return static_cast<int>(std::ceil(seconds_in(time_limit) / 60)); }

double Settings::worker_seconds() const { return 60.0 * minutes() - std::min(60.0, 6.0 * minutes()); }

std::int64_t Settings::max_run_memory() const { return run_memory() > memory_for_runs() ? run_memory() : 0; }

}  // namespace firn::server::slurm
