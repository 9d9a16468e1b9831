#include "server/access/tls.hpp"

#include <arpa/inet.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <memory>
#include <stdexcept>

#include "common/bytes.hpp"
#include "common/machine.hpp"
#include "common/posix.hpp"
#include "common/rpc/endpoint.hpp"

namespace firn::server {
namespace {

template <class T>
auto owned(T* pointer, void (*release)(T*)) {
  if (pointer == nullptr) throw std::runtime_error("OpenSSL could not make a certificate; check --tls-name");
  return std::unique_ptr<T, void (*)(T*)>(pointer, release);
}

template <class Write>
std::string pem(Write write) {
  const auto buffer = owned(BIO_new(BIO_s_mem()), BIO_vfree);
  write(buffer.get());
  char* data = nullptr;
  const auto size = static_cast<std::size_t>(BIO_get_mem_data(buffer.get(), &data));
  return {data, size};
}

std::string alternative_names(const std::vector<std::string>& names) {
  std::string list;
  for (const std::string& name : names) {
    unsigned char address[16];
    const bool numeric =
        inet_pton(AF_INET, name.c_str(), address) == 1 || inet_pton(AF_INET6, name.c_str(), address) == 1;
    list.append(list.empty() ? "" : ",").append(numeric ? "IP:" : "DNS:").append(name);
  }
  return list;
}

}  // namespace

TlsFiles own_certificate(const std::filesystem::path& store, std::vector<std::string> names) {
  TlsFiles files{store / "server.crt", store / "server.key"};
  if (std::filesystem::exists(files.certificate) && std::filesystem::exists(files.key)) return files;
  names.insert(names.end(), {rpc::self_made_name, host_name(), "localhost", "127.0.0.1", "::1"});

  constexpr long day = 86'400;
  const auto key = owned(EVP_EC_gen("P-256"), EVP_PKEY_free);
  const auto certificate = owned(X509_new(), X509_free);
  X509* x509 = certificate.get();
  X509_set_version(x509, X509_VERSION_3);
  ASN1_INTEGER_set_uint64(X509_get_serialNumber(x509), std::stoull(random_hex(7), nullptr, 16) + 1);
  X509_gmtime_adj(X509_getm_notBefore(x509), -day);
  X509_gmtime_adj(X509_getm_notAfter(x509), 3650 * day);
  X509_set_pubkey(x509, key.get());
  X509_NAME_add_entry_by_txt(X509_get_subject_name(x509), "CN", MBSTRING_ASC,
                             reinterpret_cast<const unsigned char*>(rpc::self_made_name), -1, -1, 0);
  X509_set_issuer_name(x509, X509_get_subject_name(x509));
  const std::pair<int, std::string> extensions[] = {{NID_subject_alt_name, alternative_names(names)},
                                                    {NID_basic_constraints, "critical,CA:FALSE"},
                                                    {NID_ext_key_usage, "serverAuth"}};
  for (const auto& [id, value] : extensions) {
    X509_add_ext(
        x509, owned(X509V3_EXT_conf_nid(nullptr, nullptr, id, value.c_str()), X509_EXTENSION_free).get(), -1);
  }
  if (X509_sign(x509, key.get(), EVP_sha256()) == 0)
    throw std::runtime_error("OpenSSL could not sign a certificate");

  write_private_file(files.key, pem([&](BIO* out) {
                       PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
                     }));
  write_private_file(files.certificate, pem([&](BIO* out) { PEM_write_bio_X509(out, x509); }));
  using std::filesystem::perms;
  permissions(files.certificate, perms::group_read | perms::others_read, std::filesystem::perm_options::add);
  return files;
}

void check_certificate(const TlsFiles& files) {
  const auto context = owned(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(context.get(), files.certificate.c_str()) != 1) {
    throw std::invalid_argument("cannot read a PEM certificate from '" + files.certificate.string() +
                                "'; check --tls-cert");
  }
  if (SSL_CTX_use_PrivateKey_file(context.get(), files.key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context.get()) != 1) {
    throw std::invalid_argument("'" + files.key.string() +
                                "' is not the certificate's key, in PEM with no password; check --tls-key");
  }
}

}  // namespace firn::server
