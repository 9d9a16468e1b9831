#include <spdlog/sinks/rotating_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <csignal>
#include <thread>

#include "common/error.hpp"
#include "common/rpc/channel.hpp"
#include "server/core.hpp"
#include "server/rpc/listener.hpp"
#include "server/settings_file.hpp"
#include "server/slurm/scaler.hpp"
#include "server/web/front.hpp"

namespace firn::server {
namespace {

// Tells a local command that another server has the store, which it can then use.
constexpr int store_in_use_status = 3;

void start_logging(const Core& core) {
  const std::string file = core.store.directory() / "server.log";
  spdlog::set_default_logger(core.settings.temporary ? spdlog::rotating_logger_mt("server", file, 10 << 20, 1)
                                                     : spdlog::stderr_logger_mt("server"));
  spdlog::set_level(spdlog::level::from_str(core.settings.log_level));
  spdlog::flush_on(spdlog::level::info);
}

// Returns when it is time to stop.
void keep_house(Core& core, std::optional<FileLock>& clients) {
  auto last_expiry = Clock::now();
  while (!stop_requested()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(clients ? 10 : 50));
    if (Clock::now() - last_expiry < std::chrono::milliseconds(200)) continue;
    last_expiry = Clock::now();
    if (clients && clients->try_exclusive()) return;
    try {
      core.queue.expire_leases();
    } catch (const std::exception& error) {
      spdlog::error("cannot expire leases: {}", error.what());
    }
  }
}

// Work that never reports its headway cannot be cancelled. The store is as safe from an exit as from a kill.
struct StopDeadline {
  StopDeadline() = default;
  StopDeadline(const StopDeadline&) = delete;
  StopDeadline& operator=(const StopDeadline&) = delete;
  ~StopDeadline() {
    std::thread([log = spdlog::default_logger()] {
      std::this_thread::sleep_for(std::chrono::seconds(15));
      log->warn("stopping without the calls that are still at work");
      std::_Exit(0);
    }).detach();
  }
};

int serve(Settings settings, const web::Settings& page, const slurm::Settings& slurm) {
  slurm.check();
  if (settings.max_run_memory == 0) settings.max_run_memory = slurm.max_run_memory();
  check_exposure(settings, settings.listen);
  page.check(settings);
  rpc::prepare_grpc();
  catch_stop_signals();
  std::signal(SIGPIPE, SIG_IGN);
  // Outlives the store, so that a new client waits until this server has let go of everything.
  std::optional<FileLock> clients;
  Core core(settings);
  start_logging(core);
  if (!core.store_warning.empty()) spdlog::warn("{}", core.store_warning);
  if (settings.temporary) {
    clients.emplace(core.store.directory() / "clients.lock");
    // Its workers ended with the last temporary server, so nobody will renew their leases.
    try {
      core.queue.release_leases("");
    } catch (const Exhausted& error) {
      spdlog::error("{}", error.what());  // reading still works
    }
  }
  web::Front front(core, page);
  const Listener listener(core, front.service());
  spdlog::info("listening on {}{}, with the store {}", listener.address(), core.tls ? " with TLS" : "",
               core.store.directory().string());
  const StopDeadline deadline;  // which begins once the jobs are cancelled
  const slurm::Scaler scaler(core, slurm, listener.address());
  keep_house(core, clients);
  core.stopping = true;
  spdlog::info("stopping");
  return 0;
}

}  // namespace
}  // namespace firn::server

int main(int argc, char** argv) {
  using namespace firn;
  return run_program("firn-server",
                     "Queues Firn's studies, stores their results and answers questions about them.", argc,
                     argv, [](Command command) {
                       auto& settings = command.keep<server::Settings>();
                       settings.declare(command);
                       auto& page = command.keep<web::Settings>();
                       page.declare(command);
                       auto& file = command.keep<server::SettingsFile>();
                       file.declare(command);
                       auto& slurm = command.keep<server::slurm::Settings>();
                       slurm.declare(command);
                       command.action([&] {
                         file.apply();
                         try {
                           return server::serve(settings, page, slurm);
                         } catch (const storage::StoreInUse&) {
                           if (!settings.temporary) throw;
                           return server::store_in_use_status;
                         }
                       });
                     });
}
