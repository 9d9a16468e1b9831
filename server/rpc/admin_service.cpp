#include <spdlog/spdlog.h>

#include <fstream>

#include "common/rpc/wire.hpp"
#include "firn/v1/admin.grpc.pb.h"
#include "server/queue/status.hpp"
#include "server/rpc/handler.hpp"
#include "storage/tokens.hpp"

namespace firn::server {
namespace {

using Context = grpc::ServerContext;

class AdminService final : public v1::Admin::Service {
 public:
  explicit AdminService(Core& core) : core_(core) {}

  grpc::Status WhoAmI(Context* context, const v1::Empty*, v1::Identity* reply) override {
    return handle(core_, context, Role::user, [&](const Caller& caller) {
      reply->set_name(caller.name);
      reply->set_role(caller.role);
      reply->set_temporary_server(core_.settings.temporary);
    });
  }

  grpc::Status Progress(Context* context, const v1::CallName* request, v1::CallProgress* reply) override {
    return handle(core_, context, Role::user, [&](const Caller& caller) {
      const Headway headway = headway_of(core_, caller, request->name());
      reply->set_what(headway.what);
      reply->set_done(headway.done);
      reply->set_total(headway.total);
    });
  }

  grpc::Status Workers(Context* context, const v1::Empty*, v1::Table* reply) override {
    return handle(core_, context, Role::user, [&](const Caller&) { *reply = workers_table(core_.queue); });
  }

  grpc::Status CreateToken(Context* context, const v1::Identity* request, v1::Token* reply) override {
    return handle(core_, context, Role::admin, [&](const Caller& caller) {
      reply->set_secret(issue_token(core_.store, request->name(), request->role()));
      spdlog::info("{} made a token for {} with the role {}", caller.name, request->name(), request->role());
    });
  }

  grpc::Status ListTokens(Context* context, const v1::Empty*, v1::Table* reply) override {
    return handle(core_, context, Role::admin, [&](const Caller&) {
      rpc::add_columns(*reply, {"name", "role", "created_at", "revoked_at"});
      for (const storage::TokenOwner& owner : core_.store.read(storage::list_tokens)) {
        rpc::add_row(*reply, {owner.name, owner.role, owner.created_at,
                              owner.revoked_at.empty() ? Value() : owner.revoked_at});
      }
    });
  }

  grpc::Status RevokeToken(Context* context, const v1::Identity* request, v1::Empty*) override {
    return handle(core_, context, Role::admin, [&](const Caller& caller) {
      if (!core_.store.write([&](storage::Database& db) { return revoke_token(db, request->name()); })) {
        throw NotFound("'" + request->name() + "' has no token; 'firn token list' shows who has");
      }
      ensure_token_files(core_.store);
      spdlog::info("{} revoked the token of {}", caller.name, request->name());
    });
  }

  grpc::Status Backup(Context* context, const v1::Empty*, grpc::ServerWriter<v1::Chunk>* writer) override {
    return handle(core_, context, Role::admin, [&](const Caller&) {
      const TemporaryDirectory scratch = core_.store.scratch();
      core_.store.backup(scratch.path() / "firn.db");
      std::ifstream copy(scratch.path() / "firn.db", std::ios::binary);
      std::string buffer(rpc::page_bytes, '\0');
      while (copy.read(buffer.data(), std::ssize(buffer)).gcount() > 0) {
        v1::Chunk chunk;
        chunk.add_data(buffer.data(), copy.gcount());
        sender(writer)(chunk);
      }
      if (!copy.eof()) throw std::runtime_error("cannot read the backup's temporary copy");
    });
  }

 private:
  Core& core_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_admin_service(Core& core) { return std::make_unique<AdminService>(core); }

}  // namespace firn::server
