#include "client/commands/commands.hpp"
#include "client/follow.hpp"
#include "client/submission.hpp"
#include "common/shell.hpp"

namespace firn::client {

void add_submit(Command firn, const Common& common) {
  Command command = firn.subcommand("submit", "Queue a study and return");
  auto& arguments = command.keep<StudyArguments>();
  arguments.declare(command);
  command.action([&] {
    const v1::SubmitRequest request = arguments.read(common);
    Session session(common, Session::IfMissing::create);
    const v1::Plan plan = session.api().submit(request);
    announce(plan);
    const bool idle =
        session.local() != nullptr && session.local()->temporary_server() && plan.reused() < plan.runs();
    say((idle ? "Queued. A local store computes while you wait: firn watch "
              : "Queued. Follow it with: firn watch ") +
            shell_word(plan.name()),
        common.format());
    if (common.format() != Format::table) {
      print(Record{{"name", plan.name()},
                   {"points", static_cast<double>(plan.points())},
                   {"runs", static_cast<double>(plan.runs())},
                   {"reused", static_cast<double>(plan.reused())}},
            common.format());
    }
    return 0;
  });
}

}  // namespace firn::client
