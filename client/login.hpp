#pragma once

#include <filesystem>

#include "common/rpc/endpoint.hpp"

// The server that `firn login` remembers, in a file that only its owner can read.
namespace firn::client {

std::filesystem::path login_file();
/// With an empty address if there is none.
rpc::Endpoint load_login();
void save_login(const rpc::Endpoint& endpoint);

}  // namespace firn::client
