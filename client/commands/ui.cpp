#include <iostream>

#include "client/commands/commands.hpp"
#include "common/error.hpp"
#include "common/machine.hpp"
#include "common/rpc/channel.hpp"
#include "firn/v1/web.grpc.pb.h"

namespace firn::client {
namespace {

struct UiArguments {
  int port = 0;
  bool no_browser = false;
};

struct Stopped {};

// Null if there is no browser to start, as over SSH.
std::unique_ptr<Process> open_browser(const std::string& link) {
  std::string program = environment("BROWSER");
  if (program.empty() && environment("DISPLAY").empty() && environment("WAYLAND_DISPLAY").empty()) return {};
  // BROWSER may also be a list, or a command with arguments, which xdg-open understands.
  if (program.empty() || program.find_first_of(": ") != std::string::npos) program = "xdg-open";
  try {
    return std::make_unique<Process>(std::vector{program, link}, Process::Options{.ends_with_parent = false});
  } catch (const std::system_error& error) {
    std::cerr << error.what() << "; open the link yourself\n";
    return {};
  }
}

// The ticket goes in the fragment, which a browser never sends.
std::string link_to(const v1::OpenPage& page, const std::optional<rpc::Endpoint>& remote,
                    const std::string& ticket) {
  rpc::HostPort address = rpc::HostPort::parse(page.address());
  if (remote && (address.host == "0.0.0.0" || address.host == "::"))
    address.host = rpc::HostPort::parse(remote->address).host;
  return (page.tls() ? "https://" : "http://") + address.text() + "/#ticket=" + ticket;
}

int ui(const Common& common, const UiArguments& arguments) {
  const std::optional<rpc::Endpoint> remote = common.remote();
  if (remote && arguments.port != 0)
    throw std::invalid_argument("--port is for a local store; a server's page is where its --http says");
  const Session session(common, Session::IfMissing::create);  // keeps a local store's server alive
  std::optional<rpc::StoreSocket> socket;
  const rpc::Channel channel(remote ? *remote
                                    : socket.emplace(common.store_directory()).endpoint("admin.token"));
  v1::Web::Stub stub(channel.grpc());
  v1::OpenRequest request;
  request.set_port(arguments.port);
  if (!remote) catch_stop_signals();
  try {
    channel.download<v1::OpenPage>(stub, &v1::Web::Stub::Open, request, [&](const v1::OpenPage& page) {
      if (stop_requested()) throw Stopped();
      if (page.address().empty()) return;
      std::cout << link_to(page, remote, page.ticket()) << std::endl;
      std::cerr << "This link signs one browser in, within an hour."
                << (remote ? "\n" : " Ctrl-C closes the page.\n");
      if (arguments.no_browser) return;
      // Other users can read a command line, so the ticket on it is the one that ends soon.
      if (const auto browser = open_browser(link_to(page, remote, page.brief_ticket()))) browser->detach();
    });
  } catch (const Stopped&) {
    return 0;
  }
  if (!remote) throw Unavailable("the store's server has stopped; run 'firn ui' again");
  return 0;
}

}  // namespace

void add_ui(Command firn, const Common& common) {
  Command command =
      firn.subcommand("ui", "Open the live web page: progress, results, fits, curves and cracks");
  auto& arguments = command.keep<UiArguments>();
  command.option("--port", &arguments.port, "On 127.0.0.1, for a local store [a free one]").between(0, 65535);
  command.flag("--no-browser", &arguments.no_browser, "Only print the link");
  command.action([&] { return ui(common, arguments); });
}

}  // namespace firn::client
