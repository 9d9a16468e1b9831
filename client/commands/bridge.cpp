// What a program that speaks gRPC needs of this machine: the choice of a server, a local store's processes,
// and the readers of users' files.
#include <poll.h>
#include <unistd.h>

#include <iostream>

#include "client/commands/commands.hpp"
#include "client/data_source.hpp"
#include "client/follow.hpp"
#include "client/machine/measured.hpp"
#include "client/study_file.hpp"

namespace firn::client {
namespace {

// Waits a moment. The input ends when the caller does, however that happens.
bool caller_has_gone() {
  constexpr int patience = 50;  // ms
  pollfd input{STDIN_FILENO, POLLIN};
  char byte = 0;
  return stop_requested() || (poll(&input, 1, patience) > 0 && read(STDIN_FILENO, &byte, 1) <= 0);
}

void print_endpoint(const rpc::Endpoint& endpoint, const std::string& store) {
  print(Record{{"address", endpoint.address},
               {"token", endpoint.token},
               {"certificate", endpoint.certificate},
               {"insecure", endpoint.insecure},
               {"store", store}},
        Format::json);
  std::cout.flush();
}

int hold_connection(const Common& common) {
  if (const auto remote = common.remote()) {
    print_endpoint(*remote, "");
    return 0;
  }
  catch_stop_signals();
  const LocalStore store(common.store_directory());
  const rpc::StoreSocket socket(store.directory());
  rpc::Endpoint endpoint = socket.endpoint("admin.token");
  endpoint.address = "unix:" + socket.lasting_path().string();
  print_endpoint(endpoint, absolute(store.directory()));
  while (!caller_has_gone()) {
  }
  return 0;
}

int keep_working(const Common& common, const std::string& study, const LocalMeans& means) {
  catch_stop_signals();
  Session session(common);
  if (session.local() == nullptr) throw std::invalid_argument("a server has its own workers; give --store");
  check_means(common, means);
  bool has_waited = false;
  do {
    if (!session.local()->keep_working_on(study, means) && !std::exchange(has_waited, true))
      std::cout << LocalStore::cores_are_taken << std::endl;
  } while (!caller_has_gone());
  return 0;
}

int complete_curves(const Common& common, bool as_table) {
  v1::MeasuredCurves curves;
  if (!curves.ParseFromIstream(&std::cin))
    throw std::invalid_argument("the input is no firn.v1.MeasuredCurves; send one in binary");
  if (as_table)
    return table_of(measure(curves, "", common.read_options())).SerializeToOstream(&std::cout) ? 0 : 1;
  read_curves(curves, "", common.read_options());
  return curves.SerializeToOstream(&std::cout) ? 0 : 1;
}

int complete_study(const Common& common, const std::string& folder) {
  v1::SubmitRequest request;
  if (!request.ParseFromIstream(&std::cin))
    throw std::invalid_argument("the input is no firn.v1.SubmitRequest; send one in binary");
  StudyErrors errors;
  add_named_files(request, folder, common.read_options(), errors);
  errors.throw_any();
  request.SerializeToOstream(&std::cout);
  return 0;
}

}  // namespace

void add_bridge(Command firn, const Common& common) {
  struct Arguments {
    std::string study, path;
    LocalMeans means;
    bool as_table = false;
  };
  Command bridge =
      firn.subcommand("bridge", "For the Python package: this machine's stores, cores and files");
  auto& arguments = bridge.keep<Arguments>();
  bridge
      .subcommand(
          "connect",
          "Print the server's address and token as JSON; keep a local store open until the input ends")
      .action([&] { return hold_connection(common); });

  Command work = bridge.subcommand("work", "Compute a local store's study until the input ends");
  work.option("study", &arguments.study, "The study's name").value_name("NAME").required();
  arguments.means.declare(work);
  work.action([&] { return keep_working(common, arguments.study, arguments.means); });

  Command files =
      bridge.subcommand("files", "Read a SubmitRequest, and write it with the files that it names");
  files.option("--folder", &arguments.path, "Where their paths start [here]").value_name("DIR");
  files.action([&] { return complete_study(common, arguments.path); });

  Command exports =
      bridge.subcommand("curves", "Give the MeasuredCurves on standard input their files' tests");
  exports.flag("--table", &arguments.as_table, "Write the Table of 'firn measure' instead");
  exports.action([&] { return complete_curves(common, arguments.as_table); });

  Command table = bridge.subcommand("table", "Write a table as Measurements");
  table.option("file", &arguments.path, "Text or .xlsx").value_name("FILE").required();
  table.action([&] {
    v1::Measurements measurements;
    measurements.set_file(arguments.path);
    read_measurements(arguments.path, common.read_options(), measurements);
    measurements.SerializeToOstream(&std::cout);
    return 0;
  });
}

}  // namespace firn::client
