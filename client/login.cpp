#include "client/login.hpp"

#include "common/machine.hpp"
#include "common/value.hpp"

namespace firn::client {

std::filesystem::path login_file() {
  const std::string configured = environment("XDG_CONFIG_HOME");
  return std::filesystem::path(configured.empty() ? environment("HOME") + "/.config" : configured) /
         "firn/login.json";
}

rpc::Endpoint load_login() {
  if (std::error_code unreadable; !exists(login_file(), unreadable)) return {};
  try {
    const Record saved = record_from_json(read_trimmed(login_file()));
    return {saved.text("server"), saved.text("token"), saved.text("certificate"), saved.flag("insecure")};
  } catch (const std::exception&) {
    throw std::invalid_argument("cannot read " + login_file().string() +
                                "; use 'firn login' again, or 'firn logout'");
  }
}

void save_login(const rpc::Endpoint& endpoint) {
  create_directories(login_file().parent_path());
  write_private_file(login_file(), to_json(Record{{"server", endpoint.address},
                                                  {"token", endpoint.token},
                                                  {"certificate", endpoint.certificate},
                                                  {"insecure", endpoint.insecure}}));
}

}  // namespace firn::client
