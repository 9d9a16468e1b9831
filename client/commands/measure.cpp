#include <sstream>

#include "client/commands/commands.hpp"
#include "client/machine/arguments.hpp"
#include "client/machine/measured.hpp"
#include "client/waiting.hpp"
#include "common/format.hpp"
#include "common/shell.hpp"
#include "formats/output.hpp"

namespace firn::client {
namespace {

struct MeasureArguments {
  MachineArguments machine;
  std::string output;
};

int measure_files(const Common& common, const MeasureArguments& arguments) {
  const Measured measured = [&] {
    const Waiting waiting("reading the curves", [] { return Headway(); });
    return measure(arguments.machine.request(), "", common.read_options());
  }();
  const v1::Table table = table_of(measured);
  for (const MeasuredTest& test : measured.tests) {
    if (std::error_code absent; std::filesystem::equivalent(test.file, arguments.output, absent))
      throw std::invalid_argument("--output would overwrite the export " + test.file + "; name another file");
  }
  if (!arguments.output.empty()) {
    std::ostringstream text;
    TablePrinter(Format::csv, text).add(table);
    formats::write_file(arguments.output, text.view());
  }
  print(table, common.format());
  if (!arguments.output.empty())
    say("Wrote " + arguments.output + "; try 'firn fit weibull --csv " + shell_word(arguments.output) + "'",
        common.format());
  return 0;
}

}  // namespace

void add_measure(Command firn, const Common& common) {
  Command command =
      firn.subcommand("measure", "Read a testing machine's exports: each test's peak, stiffness and work");
  auto& arguments = command.keep<MeasureArguments>();
  command.option("files", &arguments.machine.files, "As text or .xlsx, or a folder of them")
      .value_name("FILE")
      .required();
  command
      .option("-o,--output", &arguments.output, "Also write the table as CSV, for fit, predict and calibrate")
      .value_name("FILE");
  command.option("--column", &arguments.machine.columns, column_help).value_name("NAME=HEADER");
  arguments.machine.declare(command);
  command.action([&] { return measure_files(common, arguments); });
}

}  // namespace firn::client
