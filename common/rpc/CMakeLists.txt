firn_library(firn_rpc SOURCES channel.cpp endpoint.cpp wire.cpp PUBLIC firn_common firn_proto PRIVATE OpenSSL::Crypto)
firn_plumbing(firn_rpc)
