#include "client/commands/commands.hpp"

int main(int argc, char** argv) {
  using namespace firn::client;
  return firn::run_program(
      "firn", "How strong is a disordered material, and how sure can you be? Start with 'firn init'.", argc,
      argv, [](firn::Command firn) {
        auto& common = firn.keep<Common>();
        common.declare(firn);
        for (const auto add : {add_run,
                               add_init,
                               add_check,
                               add_submit,
                               add_watch_and_wait,
                               add_status,
                               add_cancel_retry_and_delete,
                               add_results,
                               add_measure,
                               add_fit,
                               add_predict,
                               add_calibrate,
                               add_trend,
                               add_query,
                               add_field,
                               add_scan,
                               add_match,
                               add_plot,
                               add_report,
                               add_export_and_import,
                               add_replay,
                               add_ui,
                               add_describe,
                               add_workers,
                               add_token,
                               add_login_and_logout,
                               add_backup,
                               add_bridge}) {
          add(firn, common);
        }
      });
}
