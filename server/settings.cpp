#include "server/settings.hpp"

namespace firn::server {

void Settings::declare(Command& command) {
  command.option("--store", &store, "The directory of the database and tokens [firn-store]")
      .value_name("DIR")
      .from_environment("FIRN_STORE");
  command
      .option("--listen", &listen,
              "Where clients and workers connect; port 0 takes a free one [127.0.0.1:7420]")
      .value_name("HOST:PORT");
  command.flag("--temporary", &temporary, "Serve a local command").hidden();
  command.flag("--tls", &tls,
               "Use TLS, with a certificate that the server makes and keeps as DIR/server.crt");
  command.option("--tls-name", &tls_names, "Another host name or address for that certificate")
      .value_name("NAME");
  command.option("--tls-cert", &tls_certificate, "Use TLS with this certificate chain instead")
      .value_name("FILE");
  command.option("--tls-key", &tls_key, "Its private key").value_name("FILE");
  command.flag("--insecure", &insecure, "Allow an address other than loopback without TLS");
  command.option("--lease-seconds", &lease_seconds, "How long a silent worker keeps its runs [30]")
      .between(1, 86'400);
  command.option("--max-attempts", &max_attempts, "How many workers a run may lose before it fails [3]")
      .between(1, 1000);
  command.option("--max-runs", &max_runs, "The most runs in a study [2000000]").between(1, 1e9);
  command
      .option("--max-run-memory", &max_run_memory,
              "The most memory for one run [this machine's, or the largest worker's]")
      .as_memory()
      .from_environment("FIRN_MAX_RUN_MEMORY");
  command.option("--max-watchers", &max_watchers, "The most clients that follow studies at once [200]")
      .between(1, 1e5);
  command
      .option("--max-analyses", &max_analyses,
              "The most fits, figures, reports and queries at once [half the cores, or 2]")
      .between(1, 4096);
  command.option("--query-seconds", &query_seconds, "The time limit of 'firn query' [10]")
      .between(0.01, 86'400);
  command.option("--query-rows", &query_rows, "Its row limit [100000]").between(1, 1e9);
  command.option("--log-level", &log_level, "How much to log [info]")
      .one_of({"debug", "info", "warn", "error"});
}

}  // namespace firn::server
