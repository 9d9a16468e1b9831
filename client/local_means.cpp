#include "client/local_means.hpp"

#include <sstream>

#include "client/helper_program.hpp"
#include "model/runs/devices.hpp"

namespace firn::client {

void LocalMeans::declare(Command& command, const std::string& where) {
  command.option("--threads", &threads, "Cores to compute with" + where + " [all]").between(1, 4096);
  model::declare_gpu(command, &gpu);
}

std::vector<std::string> LocalMeans::worker_command(std::vector<std::string> options) const {
  options.insert(options.begin(), sibling_program("firn-worker"));
  if (threads > 0) options.push_back("--threads=" + std::to_string(threads));
  if (!gpu.empty()) options.push_back("--gpu=" + gpu);
  return options;
}

LocalSpeed measure_speed(const LocalMeans& means) {
  const Capture output, errors;
  Process worker(means.worker_command({"--speed"}),
                 {.output = output.descriptor(), .errors = errors.descriptor()});
  if (const int status = worker.wait(std::chrono::minutes(5)).value_or(1); status != 0)
    errors.throw_as_failure_of("firn-worker", status);
  LocalSpeed speed;
  std::istringstream lines(output.text());
  std::getline(lines >> speed.core >> speed.device >> std::ws, speed.device_name);
  return speed;
}

}  // namespace firn::client
