#include <iostream>

#include "client/commands/commands.hpp"

namespace firn::client {

void add_token(Command firn, const Common& common) {
  struct Arguments {
    std::string name, role = "user";
  };
  Command token = firn.subcommand("token", "Manage who may use a server; for admins");
  auto& arguments = token.keep<Arguments>();

  Command create = token.subcommand("create", "Make a token and print it, this once");
  create.option("name", &arguments.name, "Whose it is; studies belong to this name")
      .value_name("NAME")
      .required();
  create.option("--role", &arguments.role, "What it allows [user]").one_of({"user", "worker", "admin"});
  create.action([&] {
    const std::string secret =
        Session(common, Session::IfMissing::create).api().create_token(arguments.name, arguments.role);
    if (common.format() == Format::table) {
      std::cout << secret << "\n";
    } else {
      print(Record{{"name", arguments.name}, {"role", arguments.role}, {"token", secret}}, common.format());
    }
    return 0;
  });

  token.subcommand("list", "List the tokens' names and roles").action([&] {
    print(Session(common).api().list_tokens(), common.format());
    return 0;
  });

  Command revoke = token.subcommand("revoke", "End a token at once; its studies stay");
  revoke.option("name", &arguments.name, "Whose it is").value_name("NAME").required();
  revoke.action([&] {
    Session(common).api().revoke_token(arguments.name);
    say("Revoked the token of " + arguments.name, common.format());
    return 0;
  });
}

}  // namespace firn::client
