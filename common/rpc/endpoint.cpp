#include "common/rpc/endpoint.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <system_error>

#include "common/bytes.hpp"
#include "common/machine.hpp"

namespace firn::rpc {
namespace {

std::string read_given(const std::string& path, const std::string& flag) {
  try {
    return read_trimmed(path);
  } catch (const std::system_error& error) {
    throw std::invalid_argument("cannot read " + path + " (" + error.code().message() + "); check " + flag);
  }
}

bool holds_sockets(const std::filesystem::path& directory) {
  const std::filesystem::path probe = directory / ("firn.sock-" + random_hex(4));
  if (mknod(probe.c_str(), S_IFSOCK | 0600, 0) != 0)
    return errno != EPERM && errno != EOPNOTSUPP && errno != ENOSYS && errno != EINVAL && errno != EIO;
  // Some make a plain file instead.
  std::error_code ignored;
  const bool made = is_socket(probe, ignored);
  remove(probe, ignored);
  return made;
}

Descriptor socket_directory(const std::filesystem::path& store) {
  if (holds_sockets(store)) return {store, O_PATH | O_DIRECTORY};
  // Not under TMPDIR, which may be on the same file system, and differs from one login to the next.
  const std::string name =
      "/tmp/firn-" + std::to_string(geteuid()) + "-" + digest(canonical(store).string()).substr(0, 16);
  mkdir(name.c_str(), 0700);
  Descriptor directory(name, O_PATH | O_DIRECTORY | O_NOFOLLOW);
  struct stat found = {};
  if (fstat(directory.get(), &found) != 0 || found.st_uid != geteuid() || (found.st_mode & 0077) != 0)
    throw std::runtime_error(name +
                             " is to hold the store's socket, but others can enter it; have it removed");
  return directory;
}

}  // namespace

StoreSocket::StoreSocket(const std::filesystem::path& store)
    : store_(store), directory_(socket_directory(store)) {}

Endpoint StoreSocket::endpoint(const std::string& token_file) const {
  return {.address = address(), .token = read_given(store_ / token_file, "--store"), .name = store_};
}

std::optional<pid_t> StoreSocket::listener() const {
  const Descriptor probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un target = {.sun_family = AF_UNIX};
  path().copy(target.sun_path, sizeof target.sun_path - 1);
  if (connect(probe.get(), reinterpret_cast<const sockaddr*>(&target), sizeof target) != 0)
    return std::nullopt;
  ucred peer = {};
  socklen_t size = sizeof peer;
  getsockopt(probe.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size);
  return peer.pid;
}

void EndpointFlags::declare(Command& command) {
  command.option("--server", &server, "The server to use")
      .value_name("HOST:PORT")
      .from_environment("FIRN_SERVER");
  command.option("--token-file", &token_file, "A file with your token; or set FIRN_TOKEN to the token itself")
      .value_name("FILE");
  command.option("--certificate", &certificate_file, "The server's certificate, if it made its own")
      .value_name("FILE")
      .from_environment("FIRN_CERTIFICATE");
  command.flag("--insecure", &insecure, "Talk to a remote server without TLS")
      .from_environment("FIRN_INSECURE");
}

Endpoint EndpointFlags::resolve(const Endpoint& saved) const {
  Endpoint endpoint = server.empty() || server == saved.address ? saved : Endpoint{.address = server};
  if (!endpoint.address.starts_with("unix:")) HostPort::parse(endpoint.address);
  const std::string token =
      token_file.empty() ? environment("FIRN_TOKEN") : read_given(token_file, "--token-file");
  if (!token.empty() || !token_file.empty()) endpoint.token = token;
  if (!certificate_file.empty()) endpoint.certificate = read_given(certificate_file, "--certificate");
  endpoint.insecure = endpoint.insecure || insecure;
  if (endpoint.token.empty()) {
    throw std::invalid_argument("the server " + endpoint.address +
                                " needs a token; give --token-file FILE or set FIRN_TOKEN");
  }
  if (!std::all_of(endpoint.token.begin(), endpoint.token.end(),
                   [](char c) { return c > ' ' && c <= '~'; })) {
    throw std::invalid_argument("that is not a token; a token is one word, as 'firn token create' prints it");
  }
  return endpoint;
}

HostPort HostPort::parse(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  HostPort parsed{text.substr(0, colon), -1};
  if (colon != std::string::npos) {
    const char* end = text.data() + text.size();
    if (std::from_chars(text.data() + colon + 1, end, parsed.port).ptr != end) parsed.port = -1;
  }
  if (parsed.host.starts_with('[') && parsed.host.ends_with(']')) {
    parsed.host = parsed.host.substr(1, parsed.host.size() - 2);
  }
  if (parsed.host.empty() || parsed.host.find('/') != std::string::npos || parsed.port < 0 ||
      parsed.port > 65535) {
    throw std::invalid_argument("'" + text + "' is not an address; write HOST:PORT, such as localhost:7420");
  }
  return parsed;
}

bool HostPort::loopback() const {
  unsigned char bytes[4];
  return host == "localhost" || host == "::1" ||
         (inet_pton(AF_INET, host.c_str(), bytes) == 1 && bytes[0] == 127);
}

std::string HostPort::text() const {
  return (host.find(':') == std::string::npos ? host : "[" + host + "]") + ":" + std::to_string(port);
}

}  // namespace firn::rpc
