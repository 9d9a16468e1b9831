#include <unistd.h>

#include <iostream>

#include "client/commands/commands.hpp"
#include "client/login.hpp"
#include "common/machine.hpp"

namespace firn::client {
namespace {

std::string ask_for_token() {
  std::string token;
  if (isatty(STDIN_FILENO) == 0) {
    std::cin >> token;
  } else if (const char* typed = getpass("Token: ")) {
    token = typed;
  }
  return token;
}

int login(const Common& common, const std::string& address) {
  rpc::EndpointFlags flags = common.server;
  if (!address.empty()) flags.server = address;
  if (flags.server.empty()) throw std::invalid_argument("say which server: firn login HOST:PORT");
  rpc::Endpoint typed{.address = flags.server};
  if (flags.token_file.empty() && environment("FIRN_TOKEN").empty()) typed.token = ask_for_token();
  const rpc::Endpoint endpoint = flags.resolve(typed);
  const v1::Identity identity = Api(endpoint).who_am_i();
  save_login(endpoint);
  say("Logged in to " + endpoint.address + " as " + identity.name() + " (" + identity.role() +
          "). Commands now use this server, unless you give --store.",
      common.format());
  return 0;
}

}  // namespace

void add_login_and_logout(Command firn, const Common& common) {
  Command command =
      firn.subcommand("login", "Remember a server, its certificate and your token, which it asks for");
  auto& address = command.keep<std::string>();
  command.option("address", &address, "The server").value_name("HOST:PORT");
  command.action([&] { return login(common, address); });

  firn.subcommand("logout", "Forget them").action([&] {
    say(std::filesystem::remove(login_file()) ? "Logged out. Commands now use a local store."
                                              : "You were not logged in.",
        common.format());
    return 0;
  });
}

}  // namespace firn::client
