#include "common/rpc/wire.hpp"
#include "firn/v1/documents.grpc.pb.h"
#include "server/archive/archive.hpp"
#include "server/figures/plot.hpp"
#include "server/figures/report.hpp"
#include "server/figures/scan_figure.hpp"
#include "server/figures/specimen_figure.hpp"
#include "server/rpc/handler.hpp"
#include "server/submission.hpp"

namespace firn::server {
namespace {

using Context = grpc::ServerContext;
using Send = std::function<void(const v1::Document&)>;

void send_content(const std::string& content, const Send& send) {
  rpc::in_pages(content, [&](std::string piece) {
    v1::Document page;
    page.add_content(std::move(piece));
    send(page);
  });
}

void send_numbers(const figures::Figure& figure, const Send& send) {
  v1::Document page;
  bool header = true;
  std::size_t bytes = 0;
  for_each_number(figure, [&](const std::vector<Value>& row) {
    v1::Table& table = *page.mutable_numbers();
    if (std::exchange(header, false)) {
      for (const Value& name : row) rpc::add_columns(table, {to_text(name)});
      return;
    }
    rpc::add_row(table, row);
    bytes += table.rows().rbegin()->ByteSizeLong();
    if (bytes < rpc::page_bytes) return;
    send(page);
    page.Clear();
    bytes = 0;
  });
  send(page);
}

void plot(Core& core, const v1::PlotRequest& request, const Send& send) {
  const figures::Paper paper = figures::paper_for(request);
  if (request.kind() == "scan")
    return send_content(
        core.analyses.take([&] { return render(figures::scan_figures(request.scan()), paper); }), send);
  std::string content;
  const figures::Figure figure = core.analyses.take([&] {
    figures::Figure made =
        request.kind() == "specimen"
            ? figures::specimen_figure(expand_where(core, request.study(), request.data().where(), 1).study,
                                       request)
            : figures::make_figure(core.store, request);
    content = render(made, paper);
    return made;
  });
  v1::Document about;
  about.set_kind(figure.kind);
  about.set_caption(figure.caption);
  for (const std::string& note : figure.notes) about.add_notes(note);
  send(about);
  send_content(content, send);
  if (request.with_numbers()) send_numbers(figure, send);
}

class DocumentsService final : public v1::Documents::Service {
 public:
  explicit DocumentsService(Core& core) : core_(core) {}

  grpc::Status Plot(Context* context,
                    grpc::ServerReaderWriter<v1::Document, v1::PlotRequest>* stream) override {
    return handle(core_, context, Role::user, [&](const Caller&) {
      v1::PlotRequest request;
      std::size_t bytes = 0;
      for (v1::PlotRequest page; stream->Read(&page); request.MergeFrom(page)) {
        if ((bytes += page.ByteSizeLong()) >> 30 != 0)
          throw std::invalid_argument("the table is over 1 GiB; plot a part of it");
      }
      plot(core_, request, [&](const v1::Document& page) {
        if (!stream->Write(page)) throw Unavailable("the client has gone");
      });
    });
  }

  grpc::Status Report(Context* context, const v1::StudyName* request,
                      grpc::ServerWriter<v1::Document>* writer) override {
    return handle(core_, context, Role::user, [&](const Caller&) {
      send_content(core_.analyses.take([&] { return figures::report(core_.store, request->name()); }),
                   sender(writer));
    });
  }

  grpc::Status Export(Context* context, const v1::ExportRequest* request,
                      grpc::ServerWriter<v1::StudyPage>* writer) override {
    return handle(core_, context, Role::user, [&](const Caller&) {
      core_.store.read([&](storage::Database& db) { archive::export_study(db, *request, sender(writer)); });
    });
  }

  // Imported results answer everyone's later studies, and only computing them again could prove them.
  grpc::Status Import(Context* context, grpc::ServerReader<v1::ImportPage>* reader,
                      v1::Imported* reply) override {
    return handle(core_, context, Role::admin, [&](const Caller& caller) {
      *reply =
          archive::import_study(core_, caller, [&](v1::ImportPage& page) { return reader->Read(&page); });
    });
  }

 private:
  Core& core_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_documents_service(Core& core) {
  return std::make_unique<DocumentsService>(core);
}

}  // namespace firn::server
