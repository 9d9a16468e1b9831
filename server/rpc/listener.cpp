#include "server/rpc/listener.hpp"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "common/rpc/channel.hpp"
#include "server/rpc/handler.hpp"

namespace firn::server {
namespace {

std::shared_ptr<grpc::ServerCredentials> credentials_of(const Core& core) {
  if (!core.tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({read_trimmed(core.tls->key), read_trimmed(core.tls->certificate)});
  return grpc::SslServerCredentials(options);
}

}  // namespace

struct Listener::Parts {
  rpc::StoreSocket socket;
  std::string address;
  std::vector<std::unique_ptr<grpc::Service>> services;
  std::unique_ptr<grpc::Server> server;
};

Listener::Listener(Core& core, grpc::Service& web)
    : parts_(new Parts{rpc::StoreSocket(core.store.directory())}) {
  rpc::prepare_grpc();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  // By default a second server would share the port, and get half the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 30'000);
  for (const auto& [name, value] : rpc::shared_arguments) builder.AddChannelArgument(name, value);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  // Threads that end a call wait for the next, instead of being ended and made anew.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 512);
  for (const auto make : {make_admin_service, make_analysis_service, make_documents_service,
                          make_studies_service, make_work_service}) {
    builder.RegisterService(parts_->services.emplace_back(make(core)).get());
  }
  builder.RegisterService(&web);
  rpc::HostPort bound = rpc::HostPort::parse(core.settings.listen);
  if (!core.settings.temporary) builder.AddListeningPort(bound.text(), credentials_of(core), &bound.port);
  builder.AddListeningPort(parts_->socket.address(), grpc::InsecureServerCredentials());
  parts_->server = builder.BuildAndStart();
  if (!parts_->server) {
    throw std::runtime_error(
        core.settings.temporary
            ? "cannot make a socket in the store; choose another directory with --store"
            : "cannot listen on " + core.settings.listen +
                  ": the port is in use, or the address is not this machine's; choose another with --listen");
  }
  parts_->address = core.settings.temporary ? "the store's socket" : bound.text();
}

Listener::~Listener() {
  // Workers' streams never end by themselves, so the deadline is what cancels them.
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(300));
}

const std::string& Listener::address() const { return parts_->address; }

}  // namespace firn::server
