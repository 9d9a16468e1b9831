#pragma once

#include "client/session.hpp"

// Each declares one command of `firn`, or a few that belong together, and has a file of its own.
namespace firn::client {

void add_run(Command firn, const Common& common);
void add_init(Command firn, const Common& common);
void add_check(Command firn, const Common& common);
void add_submit(Command firn, const Common& common);
void add_watch_and_wait(Command firn, const Common& common);
void add_status(Command firn, const Common& common);
void add_cancel_retry_and_delete(Command firn, const Common& common);
void add_results(Command firn, const Common& common);
void add_measure(Command firn, const Common& common);
void add_fit(Command firn, const Common& common);
void add_predict(Command firn, const Common& common);
void add_calibrate(Command firn, const Common& common);
void add_trend(Command firn, const Common& common);
void add_query(Command firn, const Common& common);
void add_field(Command firn, const Common& common);
void add_scan(Command firn, const Common& common);
void add_match(Command firn, const Common& common);
void add_plot(Command firn, const Common& common);
void add_report(Command firn, const Common& common);
void add_export_and_import(Command firn, const Common& common);
void add_replay(Command firn, const Common& common);
void add_describe(Command firn, const Common& common);
void add_workers(Command firn, const Common& common);
void add_token(Command firn, const Common& common);
void add_login_and_logout(Command firn, const Common& common);
void add_backup(Command firn, const Common& common);
void add_ui(Command firn, const Common& common);
void add_bridge(Command firn, const Common& common);

}  // namespace firn::client
