#include "server/web/front.hpp"

#include <spdlog/spdlog.h>

#include <thread>

#include "firn/v1/web.grpc.pb.h"
#include "server/rpc/handler.hpp"
#include "server/web/http_server.hpp"
#include "server/web/site.hpp"

namespace firn::web {
namespace {

using namespace std::chrono_literals;

// A site on one address. Its passes are good there alone, and end with it.
struct Served {
  Served(Sources& sources, const std::string& address, const std::string& flag,
         const std::optional<server::TlsFiles>& tls)
      : site(sources),
        http(address, flag, tls, [this](const Request& request) { return site.answer(request); }),
        secure(tls.has_value()) {
    spdlog::info("the web page is at {}://{}/", secure ? "https" : "http", http.address());
  }

  // For a call whose token has been checked.
  v1::OpenPage invitation(const grpc::ServerContext& context) {
    const grpc::string_ref header = context.client_metadata().find("authorization")->second;
    const std::string token = std::string(header.begin(), header.end()).substr(header.find(' ') + 1);
    v1::OpenPage page;
    page.set_address(http.address());
    page.set_tls(secure);
    page.set_ticket(site.ticket(token, 1h));
    page.set_brief_ticket(site.ticket(token, 1min));
    return page;
  }

  Site site;
  HttpServer http;
  bool secure;
};

}  // namespace

class Front::Service final : public v1::Web::Service {
 public:
  Service(server::Core& core, const Settings& settings) : sources_{core} {
    if (!settings.http.empty()) public_.emplace(sources_, settings.http, "--http", core.tls);
  }

  grpc::Status Open(grpc::ServerContext* context, const v1::OpenRequest* request,
                    grpc::ServerWriter<v1::OpenPage>* writer) override {
    const bool local = context->peer().starts_with("unix:");
    const server::Role needed = local ? server::Role::admin : server::Role::user;
    return handle(sources_.core, context, needed, [&](const server::Caller&) {
      if (local) {
        Served own(sources_, "127.0.0.1:" + std::to_string(request->port()), "--port", std::nullopt);
        for (bool open = writer->Write(own.invitation(*context)); open && !sources_.core.stopping;
             open = writer->Write({})) {
          std::this_thread::sleep_for(100ms);
        }
      } else if (public_) {
        writer->Write(public_->invitation(*context));
      } else {
        throw NotFound("this server has no web page; ask its admin to start it with --http HOST:PORT");
      }
    });
  }

 private:
  Sources sources_;
  std::optional<Served> public_;
};

void Settings::declare(Command& command) {
  command.option("--http", &http, "Also serve the web page and /metrics here, with the same tokens and TLS")
      .value_name("HOST:PORT");
}

void Settings::check(const server::Settings& server) const {
  if (!http.empty()) check_exposure(server, http);
}

Front::Front(server::Core& core, const Settings& settings)
    : service_(std::make_unique<Service>(core, settings)) {}

Front::~Front() = default;

grpc::Service& Front::service() { return *service_; }

}  // namespace firn::web
