#include "client/commands/commands.hpp"
#include "client/follow.hpp"

namespace firn::client {

void add_watch_and_wait(Command firn, const Common& common) {
  struct Arguments {
    std::string name;
    LocalMeans means;
  };
  for (const bool watch : {true, false}) {
    Command command = watch ? firn.subcommand("watch", "Show a study's progress until it ends")
                            : firn.subcommand("wait", "Wait quietly until a study ends");
    auto& arguments = command.keep<Arguments>();
    command.option("study", &arguments.name, "The study's name").value_name("NAME").required();
    arguments.means.declare(command);
    command.action([&, watch] {
      check_means(common, arguments.means);
      Session session(common);
      return follow(session, arguments.name, arguments.means, watch);
    });
  }
}

}  // namespace firn::client
