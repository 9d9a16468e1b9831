#include "client/commands/commands.hpp"
#include "common/format.hpp"

namespace firn::client {

void add_cancel_retry_and_delete(Command firn, const Common& common) {
  struct Change {
    const char *name, *help, *report;
    std::int64_t (Api::*apply)(const std::string&);
  };
  static constexpr Change changes[] = {
      {"cancel", "Stop a study; its finished runs stay", " cancelled", &Api::cancel},
      {"retry", "Queue a study's failed and cancelled runs again", " queued again", &Api::retry},
      {"delete", "Remove a study, and the runs that no other study has", " deleted with the study",
       &Api::remove}};
  for (const Change& change : changes) {
    Command command = firn.subcommand(change.name, change.help);
    auto& name = command.keep<std::string>();
    command.option("study", &name, "The study's name").value_name("NAME").required();
    command.action([&] {
      const std::int64_t runs = (Session(common).api().*change.apply)(name);
      say(name + ": " + counted(runs, "run") + change.report, common.format());
      if (common.format() != Format::table)
        print(Record{{"name", name}, {"runs", static_cast<double>(runs)}}, common.format());
      return 0;
    });
  }
}

}  // namespace firn::client
