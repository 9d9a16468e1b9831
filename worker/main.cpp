#include <malloc.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

#include "common/bytes.hpp"
#include "common/format.hpp"
#include "common/machine.hpp"
#include "common/rpc/channel.hpp"
#include "model/runs/devices.hpp"
#include "model/runs/editions.hpp"
#include "model/solver/engine/simd/simd.hpp"
#include "worker/compute.hpp"
#include "worker/task.hpp"
#include "worker/worker.hpp"

namespace firn::worker {
namespace {

struct Arguments {
  rpc::EndpointFlags server;
  std::string store, name, study, simd, gpu;
  std::string log_level = "info";
  int threads = 0;
  std::int64_t memory = 0;
  double idle_seconds = 0, time_limit = 0, checkpoint_seconds = 300;
  bool task = false, speed = false;
};

// By default the allocator keeps freed arrays of up to 32 MiB, and the server would count that memory as
// free.
void return_large_arrays_at_once() {
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 4 << 20);
}

void work(const Arguments& arguments, int threads, Gpu* gpu) {
  if (arguments.server.server.empty() && arguments.store.empty()) {
    throw std::invalid_argument("say where to work: --server HOST:PORT --token-file FILE");
  }
  std::optional<rpc::StoreSocket> socket;
  if (!arguments.store.empty()) socket.emplace(arguments.store);
  const rpc::Endpoint endpoint = socket ? socket->endpoint("worker.token") : arguments.server.resolve();

  Worker::Options options{.idle_seconds = arguments.idle_seconds,
                          .time_limit = arguments.time_limit,
                          .checkpoint_seconds = arguments.checkpoint_seconds,
                          .gpu = gpu};
  v1::Worker& identity = options.identity;
  // A local command's worker ends with it, so the next command need not wait for its leases to expire.
  identity.set_id((socket && !arguments.study.empty() ? "local:" : "") + random_hex(12));
  identity.set_name(arguments.name.empty() ? host_name() + ":" + std::to_string(getpid()) : arguments.name);
  identity.set_solver_version(model::numerical_version);
  identity.set_edition(model::latest_edition());
  identity.set_cores(threads);
  identity.set_memory(arguments.memory > 0 ? arguments.memory : memory_for_runs());
  identity.set_simd_target(model::simd_target());
  identity.set_updates_per_second(model::measure_speed());
  identity.set_study(arguments.study);
  spdlog::info("worker {} has {}, {} and {}", identity.name(), counted(threads, "core"),
               memory_text(static_cast<double>(identity.memory())), identity.simd_target());
  if (gpu != nullptr) {
    const model::Device::Facts& facts = gpu->device().facts();
    spdlog::info("its device is {}, with {}", facts.name, memory_text(static_cast<double>(facts.memory)));
  }
  Worker(endpoint, options).run();
}

int run(const Arguments& arguments) {
  model::choose_simd_target(arguments.simd);
  const int threads = arguments.threads > 0 ? arguments.threads : usable_cores();
  const std::unique_ptr<Gpu> gpu = arguments.gpu.empty() ? nullptr : std::make_unique<Gpu>(arguments.gpu);
  if (arguments.speed) {
    std::cout << model::measure_speed() << "\n";
    if (gpu) std::cout << gpu->updates_per_second() << " " << gpu->device().facts().name << "\n";
  } else if (arguments.task) {
    serve_tasks({threads, gpu ? &gpu->device() : nullptr});
  } else {
    return_large_arrays_at_once();
    rpc::prepare_grpc();
    catch_stop_signals();
    std::signal(SIGPIPE, SIG_IGN);
    spdlog::set_default_logger(spdlog::stderr_logger_mt("worker"));
    spdlog::set_level(spdlog::level::from_str(arguments.log_level));
    work(arguments, threads, gpu.get());
  }
  return 0;
}

void declare(Command command) {
  auto& arguments = command.keep<Arguments>();
  arguments.server.declare(command);
  command.option("--store", &arguments.store, "Instead, the store of a server on this machine")
      .value_name("DIR");
  command.option("--threads", &arguments.threads, "Cores to use in all [those that this process may use]")
      .between(1, 4096);
  command.option("--memory", &arguments.memory, "Memory for runs in all [80 % of what this process may use]")
      .as_memory();
  model::declare_gpu(command, &arguments.gpu);
  command.option("--name", &arguments.name, "Its name in status and results [HOST:PID]");
  command.option("--study", &arguments.study, "Take only this study's runs").value_name("NAME");
  command.option("--idle-exit", &arguments.idle_seconds, "Leave after this many seconds without a run")
      .between(0, 1e9);
  command
      .option("--time-limit", &arguments.time_limit,
              "Leave after this many seconds; another worker resumes the runs that outlast them")
      .between(0, 1e9);
  command
      .option("--checkpoint-seconds", &arguments.checkpoint_seconds,
              "Save a long run's state this often [300]")
      .between(0, 1e9);
  command.option("--simd", &arguments.simd, "The instruction set, such as AVX2 [the best]")
      .from_environment("FIRN_SIMD");
  command.option("--log-level", &arguments.log_level, "How much to log [info]")
      .one_of({"debug", "info", "warn", "error"});
  command.flag("--speed", &arguments.speed,
               "Print this machine's bond updates a second on one core, and with --gpu on that");
  command.flag("--task", &arguments.task, "Compute the tasks on standard input").hidden();
  command.action([&] { return run(arguments); });
}

}  // namespace
}  // namespace firn::worker

int main(int argc, char** argv) {
  return firn::run_program("firn-worker", "Computes runs for a Firn server.", argc, argv,
                           firn::worker::declare);
}
