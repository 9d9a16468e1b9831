#include "server/web/http_server.hpp"

#include <httplib.h>

#include "common/rpc/endpoint.hpp"
#include "server/access/access.hpp"

namespace firn::web {
namespace {

constexpr int threads = 32;

Request read_request(const httplib::Request& from) {
  return {from.method == "HEAD" ? "GET" : from.method,
          from.path,
          server::bearer_in(from.get_header_value("Authorization")),
          {from.params.begin(), from.params.end()}};
}

// httplib has no settings for these two. It prefers Brotli at its slowest level, a second for a large reply,
// and it cuts replies into ranges without saying so in a status that the handler has set.
void simplify(const httplib::Request& request) {
  auto& own = const_cast<httplib::Request&>(request);
  const bool gzip = own.get_header_value("Accept-Encoding").find("gzip") != std::string::npos;
  own.headers.erase("Accept-Encoding");
  if (gzip) own.set_header("Accept-Encoding", "gzip");
  own.ranges.clear();
}

}  // namespace

struct HttpServer::Parts {
  std::unique_ptr<httplib::Server> server;
  std::string address;
  int socket = -1;
  std::atomic<bool> ended = false;
  std::thread thread;
};

HttpServer::HttpServer(const std::string& address, const std::string& flag,
                       const std::optional<server::TlsFiles>& tls, Answer answer)
    : parts_(std::make_unique<Parts>()) {
  parts_->server = tls ? std::make_unique<httplib::SSLServer>(tls->certificate.c_str(), tls->key.c_str())
                       : std::make_unique<httplib::Server>();
  httplib::Server& server = *parts_->server;
  if (!server.is_valid())
    throw std::invalid_argument("the web page cannot use this certificate and key; give others, in PEM");
  server.new_task_queue = [] { return new httplib::ThreadPool(threads); };
  // An open connection holds a thread, so none is kept for a page's next poll.
  server.set_keep_alive_max_count(1).set_keep_alive_timeout(2).set_tcp_nodelay(true);
  // In place of the default SO_REUSEPORT, with which a second server would get half the requests.
  server.set_socket_options([this](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    parts_->socket = socket;
  });
  // This handler runs before any body is read, so no stranger's upload reaches memory.
  server.set_pre_routing_handler(
      [answer = std::move(answer)](const httplib::Request& request, httplib::Response& response) {
        simplify(request);
        const Reply reply = answer(read_request(request));
        response.status = reply.status;
        for (const auto& [name, value] : reply.headers) response.set_header(name, value);
        response.set_content(reply.body, reply.type);
        return httplib::Server::HandlerResponse::Handled;
      });

  rpc::HostPort bound = rpc::HostPort::parse(address);
  if (bound.port == 0) {
    bound.port = server.bind_to_any_port(bound.host);
  } else if (!server.bind_to_port(bound.host, bound.port)) {
    bound.port = -1;
  }
  if (bound.port < 0) {
    throw std::runtime_error(
        "cannot serve the web page on " + address +
        ": the port is in use, or the address is not this machine's; choose another with " + flag);
  }
  listen(parts_->socket, SOMAXCONN);  // the library's backlog of 5 is less than one browser's burst
  parts_->address = bound.text();
  parts_->thread = std::thread([this] {
    parts_->server->listen_after_bind();
    parts_->ended = true;
  });
  // Until it runs, stop() would do nothing.
  while (!server.is_running() && !parts_->ended) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

HttpServer::~HttpServer() {
  parts_->server->stop();
  parts_->thread.join();
}

const std::string& HttpServer::address() const { return parts_->address; }

}  // namespace firn::web
