#include <fmt/core.h>

#include "client/commands/commands.hpp"

namespace firn::client {

void add_describe(Command firn, const Common& common) {
  firn.subcommand("describe", "List the parameters of a study and the columns of its results").action([&] {
    const v1::Table table = Session(common, Session::IfMissing::use_scratch).api().describe();
    if (common.format() != Format::table) {
      print(table, common.format());
      return 0;
    }
    // Too wide for columns.
    for (const std::string kind : {"parameter", "result"}) {
      say(kind == "parameter" ? "Parameters" : "Results, besides the parameters", Format::table);
      for (const v1::Row& row : table.rows()) {
        const auto cell = [&](int index) { return row.cells(index).text(); };
        if (cell(1) != kind) continue;
        say(fmt::format("  {:<26} {}", cell(0), cell(6)), Format::table);
        if (kind == "parameter")
          say(fmt::format("{:29}{}; default: {}", "", cell(4), cell(3)), Format::table);
      }
    }
    return 0;
  });
}

}  // namespace firn::client
