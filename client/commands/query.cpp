#include <iostream>

#include "client/commands/commands.hpp"

namespace firn::client {

void add_query(Command firn, const Common& common) {
  Command command = firn.subcommand(
      "query", "Run a read-only SELECT on the views runs, studies, curves and events, in SI units");
  auto& sql = command.keep<std::string>();
  command.option("sql", &sql, "Such as \"SELECT alpha, median(peak_stress) FROM runs GROUP BY alpha\"")
      .value_name("SQL")
      .required();
  command.action([&] {
    Session session(common);
    print_pages(session.api(), common.format(),
                [&](const auto& receive) { session.api().query(sql, receive); });
    return 0;
  });
}

}  // namespace firn::client
