#include <set>

#include "common/rpc/wire.hpp"
#include "model/runs/catalogue.hpp"
#include "server/archive/archive.hpp"
#include "server/results/selection.hpp"
#include "server/results/wire.hpp"
#include "storage/imports.hpp"

namespace firn::archive {
namespace {

using Send = std::function<void(const v1::StudyPage&)>;

void send_file(const std::string& path, const storage::Array& stored, const Send& send) {
  rpc::in_pages(server::to_wire(stored), [&](const v1::Array& part) {
    v1::StudyPage page;
    v1::FilePage& file = *page.mutable_study()->add_files();
    file.set_path(path);
    *file.mutable_array() = part;
    send(page);
  });
}

// Small maps share the page of their run.
void send_run(v1::StudyPage page, const storage::RunResult& result, const Send& send) {
  for (const bool at_peak : {true, false}) {
    rpc::in_pages(at_peak ? result.peak_damage : result.final_damage, [&](std::string piece) {
      if (page.ByteSizeLong() > rpc::page_bytes) {
        send(page);
        page.Clear();
      }
      v1::RunResult& maps = *page.mutable_run()->mutable_result();
      *(at_peak ? maps.add_peak_damage() : maps.add_final_damage()) = std::move(piece);
    });
  }
  page.set_ends_run(true);
  send(page);
}

}  // namespace

std::map<std::string, std::string> files_of(storage::Database& database, const storage::Study& study) {
  std::map<std::string, std::string> files;
  for (const model::Column& column : model::parameter_columns()) {
    if (column.kind == model::Column::Kind::file)
      files.merge(storage::files_named(database, study.id, column.name));
  }
  return files;
}

void export_study(storage::Database& database, const v1::ExportRequest& request, const Send& deliver) {
  const Send send = pausing(database, deliver);
  const server::Selection selection(database, {request.study()},
                                    {request.where().begin(), request.where().end()});
  const storage::Study& study = selection.studies()[0];
  v1::StudyPage first;
  const std::string definition = study_definition(database, study.id);
  const std::map<std::string, std::string> files = files_of(database, study);
  first.mutable_study()->mutable_study()->ParseFromString(definition);
  send(first);
  for (const auto& [path, digest] : files) send_file(path, load_array(database, digest), send);
  if (study_definition(database, study.id) != definition || files_of(database, study) != files)
    storage::fail_as_changed();

  std::set<std::int64_t> sent;
  selection.for_each({"run", "state", "worker", "started_at", "finished_at"},
                     [&](const std::vector<Value>& row) {
                       const auto number = static_cast<std::int64_t>(std::get<double>(row[0]));
                       if (row[1] != Value("done") || !sent.insert(number).second) return;
                       const storage::RunResult result = load_result(database, number, request.with_maps());
                       v1::StudyPage page;
                       v1::FinishedRun& run = *page.mutable_run();
                       run.set_run(number);
                       *run.mutable_spec() = server::to_wire(load_spec(database, number));
                       *run.mutable_result() = server::to_wire(result);
                       run.set_worker(to_text(row[2]));
                       run.set_started_at(to_text(row[3]));
                       run.set_finished_at(to_text(row[4]));
                       send_run(std::move(page), result, send);
                     });
}

}  // namespace firn::archive
