#include "client/scan/match.hpp"

#include "client/commands/commands.hpp"
#include "client/data_source.hpp"
#include "common/rpc/wire.hpp"

namespace firn::client {

void add_match(Command firn, const Common& common) {
  struct Arguments {
    std::string study;
    std::vector<std::string> where;
  };
  Command command =
      firn.subcommand("match", "Find the random field that breaks as the pieces of 'firn scan --study' did");
  auto& arguments = command.keep<Arguments>();
  command.option("study", &arguments.study, "The finished study's name").value_name("NAME").required();
  declare_where(command, &arguments.where);
  command.action([&] {
    const std::vector<std::string> columns = columns_to_match();
    v1::ResultsRequest request;
    request.add_studies(arguments.study);
    request.mutable_where()->Add(arguments.where.begin(), arguments.where.end());
    request.mutable_columns()->Add(columns.begin(), columns.end());
    v1::Table table;
    Session(common).api().results(request, [&](const v1::Table& page) { table.MergeFrom(page); });
    std::vector<Record> runs;
    for (const v1::Row& row : table.rows()) {
      Record& run = runs.emplace_back();
      for (int i = 0; i < row.cells_size(); ++i)
        run.set(table.columns(i).name(), rpc::from_wire(row.cells(i)));
    }
    print(match_answer(runs), common.format());
    return 0;
  });
}

}  // namespace firn::client
