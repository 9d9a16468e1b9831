#include "client/commands/commands.hpp"
#include "client/destination.hpp"
#include "common/rpc/wire.hpp"
#include "firn/v1/documents.pb.h"
#include "formats/output.hpp"

namespace firn::client {

void add_report(Command firn, const Common& common) {
  struct Arguments {
    std::string study, output;
  };
  Command command =
      firn.subcommand("report", "Write a study's warnings, fits, figures and parameters as one HTML file");
  auto& arguments = command.keep<Arguments>();
  command.option("study", &arguments.study, "The study's name").value_name("NAME").required();
  command.option("-o,--output", &arguments.output, "The file to write [NAME-report.html]").value_name("FILE");
  command.action([&] {
    const std::filesystem::path file = arguments.output.empty()
                                           ? formats::safe_file_name(arguments.study) + "-report.html"
                                           : arguments.output;
    folder_of(file);
    formats::write_file(file, rpc::joined(Session(common).api().report(arguments.study).content()));
    const std::string path = absolute(file).lexically_normal();
    if (common.format() != Format::table) print({{"file", path}}, common.format());
    say("Wrote " + path, common.format());
    return 0;
  });
}

}  // namespace firn::client
