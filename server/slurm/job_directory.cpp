#include "server/slurm/job_directory.hpp"

#include <fmt/core.h>

#include <charconv>
#include <fstream>
#include <regex>

#include "common/bytes.hpp"
#include "common/machine.hpp"
#include "common/posix.hpp"
#include "common/process.hpp"

namespace firn::server::slurm {
namespace {

namespace fs = std::filesystem;

std::string name_kept_in(const fs::path& file) {
  if (!exists(file)) write_private_file(file, "firn-" + random_hex(4) + "\n");
  return read_trimmed(file);
}

fs::path parent_for(const Settings& settings) {
  if (!settings.directory.empty()) return fs::absolute(settings.directory);
  if (environment("HOME").empty())
    throw std::invalid_argument("HOME is not set; set Slurm's directory to one that the nodes share");
  return fs::path(environment("HOME")) / ".local/state/firn";
}

std::string in_quotes(const std::string& text) {
  std::string word = "'";
  // sbatch refuses a script with a carriage return before a line feed, so quotes part the two.
  for (const char c : text) word += c == '\'' ? "'\\''" : c == '\r' ? "\r''" : std::string(1, c);
  return word + "'";
}

}  // namespace

JobDirectory::JobDirectory(const Settings& settings, const fs::path& store, Contact contact)
    : settings_(settings),
      contact_(std::move(contact)),
      name_(name_kept_in(store / "slurm.name")),
      path_(parent_for(settings) / name_) {
  // Slurm reads the whole path of a log as a pattern.
  if (path_.string().find_first_of("%\\") != std::string::npos)
    throw std::invalid_argument("Slurm cannot write logs under " + path_.string() +
                                "; set its directory to one without % or \\");
  try {
    prepare();
  } catch (const std::system_error& error) {
    throw std::invalid_argument(
        fmt::format("cannot prepare Slurm's jobs ({}); check its directory and certificate", error.what()));
  }
}

fs::path JobDirectory::prepare() const {
  create_directories(path_);
  permissions(path_, fs::perms::owner_all);
  const auto put = [&](const char* name, const std::string& text) {
    // A file that is replaced goes stale for a node that is reading it over NFS.
    if (!exists(path_ / name) || read_trimmed(path_ / name) != text)
      write_private_file(path_ / name, text + "\n");
  };
  put("worker.token", read_trimmed(contact_.token_file));
  if (!contact_.certificate.empty()) put("server.crt", read_trimmed(contact_.certificate));
  put("job.sh", script());
  const auto oldest = fs::file_time_type::clock::now() - std::chrono::days(30);
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    if (entry.path().extension() == ".log" && entry.last_write_time() < oldest) remove(entry.path());
  }
  return path_ / "job.sh";
}

std::string JobDirectory::script() const {
  std::vector<std::string> words = settings_.worker;
  if (words.empty()) words.push_back(sibling_program("firn-worker"));
  words.insert(words.end(), {"--server", contact_.address, "--token-file", path_ / "worker.token"});
  if (!contact_.certificate.empty()) words.insert(words.end(), {"--certificate", path_ / "server.crt"});
  if (!contact_.tls) words.emplace_back("--insecure");
  if (settings_.gpu) words.emplace_back("--gpu");
  words.insert(words.end(), {"--threads", std::to_string(settings_.cores), "--idle-exit",
                             fmt::format("{}", settings_.idle_seconds), "--time-limit",
                             fmt::format("{}", settings_.worker_seconds())});
  // With exec, Slurm's SIGTERM reaches the worker, which hands its runs back.
  std::string text = "#!/bin/sh\nexec";
  for (const std::string& word : words) text += " " + in_quotes(word);
  return text + " --name " + in_quotes(name_ + "-job-") + "\"$SLURM_JOB_ID\"";
}

std::string JobDirectory::last_words(JobId job) const {
  const fs::path log = path_ / fmt::format("{}.log", job);
  std::ifstream file(log);
  if (!file) return "it left no log, so check that the nodes can write to " + path_.string();
  // Slurm's own lines come last, and would hide the cause. Since version 25.05 they begin with the time.
  static const std::regex from_slurm(R"(^(slurmstepd|\[\d{4}-\d\d-\d\dT[\d:.+-]{8,24}\] ))");
  std::string own, slurms;
  for (std::string line; std::getline(file, line);) {
    if (line.empty()) continue;
    if (!std::regex_search(line, from_slurm, std::regex_constants::match_continuous)) {
      own = line;
      slurms.clear();
    } else if (slurms.empty() || line.find(" *** ") == std::string::npos) {
      slurms = line;  // such as that memory ran out, which says more than the notice of the end
    }
  }
  if (own.empty() && slurms.empty()) return log.string() + " is empty";
  return log.string() + " ends with: " + own + (own.empty() || slurms.empty() ? "" : "\n") + slurms;
}

std::optional<JobId> JobDirectory::job_of(const std::string& worker_name) const {
  const std::string prefix = name_ + "-job-";
  if (!worker_name.starts_with(prefix)) return std::nullopt;
  JobId id = 0;
  std::from_chars(worker_name.data() + prefix.size(), worker_name.data() + worker_name.size(), id);
  return id > 0 ? std::optional(id) : std::nullopt;
}

}  // namespace firn::server::slurm
