#include "server/slurm/commands.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <sstream>

#include "common/posix.hpp"
#include "common/process.hpp"

namespace firn::server::slurm {
namespace {

// Jobs inherit the environment, which must bring them neither the server's token nor the limits of a job
// that the server itself runs in. Nor may a user's defaults for squeue and scancel hide jobs.
std::vector<std::string> in_clean_environment(const std::vector<std::string>& command) {
  std::vector<std::string> words = {"env"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    for (const char* prefix : {"FIRN_", "SQUEUE_", "SCANCEL_", "SBATCH_ARRAY", "SBATCH_ERROR", "SBATCH_WAIT",
                               "SLURM_MEM_PER_", "SLURM_CPUS_"}) {
      if (variable.starts_with(prefix))
        words.insert(words.end(), {"-u", std::string(variable.substr(0, variable.find('=')))});
    }
  }
  words.insert(words.end(), command.begin(), command.end());
  return words;
}

std::string text_in(const Descriptor& file) {
  lseek(file.get(), 0, SEEK_SET);
  return file.read_all();
}

// Others' output goes into protobuf strings, which must be valid UTF-8, and on to users' terminals.
std::string one_line(const std::string& text) {
  constexpr std::size_t longest = 700;
  std::string line;
  for (const char c : text.substr(0, text.find_last_not_of(" \r\n") + 1).substr(0, longest))
    line += c == '\n' ? "; " : std::string(1, c >= ' ' && c <= '~' ? c : '?');
  return line;
}

}  // namespace

std::string output_of(const std::vector<std::string>& command, const std::atomic<bool>& stopping) {
  using namespace std::chrono_literals;
  const Descriptor output(memfd_create("output", MFD_CLOEXEC));
  const Descriptor errors(memfd_create("errors", MFD_CLOEXEC));
  Process process(in_clean_environment(command), {.output = output.get(), .errors = errors.get()});
  std::optional<int> status;
  for (auto waited = 0ms; !status && !stopping && waited < 2min; waited += 50ms) status = process.wait(50ms);
  if (status == 0) return text_in(output);
  const std::string& name = command.front();
  process.stop(1s);
  if (!status) throw std::runtime_error(name + " did not answer");
  if (*status == 127) throw std::runtime_error(name + " was not found; put it on the server's PATH");
  throw std::runtime_error(
      fmt::format("{} ended with status {}: {}", name, *status, one_line(text_in(errors))));
}

std::string Commands::ask(std::vector<std::string> command) const {
  if (const std::string cluster = settings_.cluster(); !cluster.empty())
    command.insert(command.begin() + 1, "--clusters=" + cluster);
  return output_of(command, stopping_);
}

std::vector<ListedJob> Commands::list() {
  std::istringstream lines(
      ask({"squeue", "--noheader", "--all", "--states=all", fmt::format("--user={}", getuid()),
           "--name=" + directory_.job_name(), "--format=%A %T %r"}));
  std::vector<ListedJob> jobs;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line);
    ListedJob job;
    if (!(fields >> job.id >> job.state)) continue;  // such as "CLUSTER: name"
    std::getline(fields >> std::ws, job.reason);
    job.reason = one_line(job.reason);
    jobs.push_back(job);
  }
  return jobs;
}

JobId Commands::submit() {
  std::vector<std::string> command = {"sbatch"};
  command.insert(command.end(), settings_.sbatch_options.begin(), settings_.sbatch_options.end());
  // Without requeueing a pre-empted job ends as PREEMPTED, and is replaced only if runs still wait.
  command.insert(
      command.end(),
      {"--parsable", "--no-requeue", "--nodes=1", "--ntasks=1", "--job-name=" + directory_.job_name(),
       fmt::format("--cpus-per-task={}", settings_.cores), fmt::format("--time={}", settings_.minutes()),
       "--chdir=" + directory_.path().string(), "--output=%j.log"});
  if (!settings_.partition.empty()) command.push_back("--partition=" + settings_.partition);
  if (!settings_.account.empty()) command.push_back("--account=" + settings_.account);
  if (settings_.memory > 0) command.push_back(fmt::format("--mem={}M", settings_.memory >> 20));
  if (settings_.gpu && !settings_.names_its_gpu()) command.emplace_back("--gres=gpu:1");
  command.push_back(directory_.prepare());

  const std::string answer = ask(command);
  // "ID" or "ID;CLUSTER", perhaps among the remarks of a site's wrapper.
  std::istringstream lines(answer);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line);
    JobId id = 0;
    if (fields >> id && (fields.eof() || fields.peek() == ';')) return id;
  }
  throw std::runtime_error("sbatch printed no job id, but '" + one_line(answer) + "'");
}

void Commands::cancel(JobId job, bool only_if_pending) {
  std::vector<std::string> command = {"scancel", "--quiet", std::to_string(job)};
  if (only_if_pending) command.insert(command.begin() + 1, "--state=PENDING");
  ask(command);
}

std::string Commands::last_words(JobId job) { return one_line(directory_.last_words(job)); }

}  // namespace firn::server::slurm
