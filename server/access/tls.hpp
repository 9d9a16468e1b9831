#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace firn::server {

/// The files of a certificate chain and its key, in PEM.
struct TlsFiles {
  std::filesystem::path certificate, key;
};

/// The store's own server.crt and server.key, which are made if either is missing: self-signed for ten years,
/// for this host's name, loopback and `names`.
TlsFiles own_certificate(const std::filesystem::path& store, std::vector<std::string> names);

/// Throws std::invalid_argument unless both files can be read and belong together.
void check_certificate(const TlsFiles& files);

}  // namespace firn::server
