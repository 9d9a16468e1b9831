#include "client/commands/commands.hpp"
#include "client/data_source.hpp"

namespace firn::client {

void add_trend(Command firn, const Common& common) {
  struct Arguments {
    DataArguments data;
    std::string axis, y;
    std::vector<std::string> groups;
    double tolerance = 0.05;
  };
  Command command =
      firn.subcommand("trend", "Test whether a result depends on an axis, or has converged in it");
  auto& arguments = command.keep<Arguments>();
  arguments.data.declare(command);
  command.option("--axis", &arguments.axis, "The axis [m]").value_name("COLUMN");
  command.option("--y", &arguments.y, "The result [peak_stress]").value_name("COLUMN");
  command.option("--by", &arguments.groups, "Test each value of this column apart [the other axes]")
      .value_name("COLUMN");
  command.option("--tolerance", &arguments.tolerance,
                 "The share of the result that counts as converged [0.05]");
  command.action([&] {
    v1::TrendRequest request;
    *request.mutable_data() = arguments.data.source(common);
    request.set_axis(arguments.axis);
    request.set_y(arguments.y);
    request.mutable_group_by()->Add(arguments.groups.begin(), arguments.groups.end());
    request.set_tolerance(arguments.tolerance);
    print(Session(common, arguments.data.if_missing()).api().trend(request), common.format());
    return 0;
  });
}

}  // namespace firn::client
