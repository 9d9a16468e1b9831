#include <iostream>

#include "client/commands/commands.hpp"
#include "client/data_source.hpp"
#include "common/lists.hpp"

namespace firn::client {

void add_results(Command firn, const Common& common) {
  struct Arguments {
    std::vector<std::string> studies, where, columns;
    bool summary = false, events = false;
  };
  Command command = firn.subcommand("results", "Print a row for each run; csv and json have every column");
  auto& arguments = command.keep<Arguments>();
  command.option("studies", &arguments.studies, "The studies' names").value_name("NAME").required();
  command.flag("--summary", &arguments.summary,
               "A row for each point instead, with mean, deviation and count");
  command.flag("--events", &arguments.events, "Or a row for each burst of breaking bonds");
  command.option("--columns", &arguments.columns, "Only these columns, separated by commas")
      .value_name("NAMES");
  declare_where(command, &arguments.where);
  command.action([&] {
    v1::ResultsRequest request;
    request.mutable_studies()->Add(arguments.studies.begin(), arguments.studies.end());
    request.mutable_where()->Add(arguments.where.begin(), arguments.where.end());
    request.set_summary(arguments.summary);
    request.set_events(arguments.events);
    for (const std::string& name : split_at_commas(arguments.columns)) request.add_columns(name);
    Session session(common);
    print_pages(session.api(), common.format(),
                [&](const auto& receive) { session.api().results(request, receive); });
    return 0;
  });
}

}  // namespace firn::client
