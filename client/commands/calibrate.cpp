#include "client/commands/commands.hpp"
#include "client/questions.hpp"

namespace firn::client {

void add_calibrate(Command firn, const Common& common) {
  Command command = firn.subcommand(
      "calibrate", "Find the material parameters with which a sweep gives your measured strengths or curves");
  auto& arguments = command.keep<CalibrateArguments>();
  arguments.declare(command);
  command.option("--y", &arguments.y, "The column of strengths [peak_stress]").value_name("COLUMN");
  command.action([&] {
    if (arguments.measured.csv.empty() && arguments.machine.files.empty())
      throw std::invalid_argument(
          "give the laboratory's strengths with --csv FILE, or its curves with --curves FILE");
    const v1::CalibrateRequest request = arguments.request(common);
    print(Session(common, arguments.sweep.if_missing()).api().calibrate(request), common.format());
    return 0;
  });
}

}  // namespace firn::client
