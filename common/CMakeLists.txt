firn_library(firn_common
  SOURCES activity.cpp bytes.cpp command_line.cpp completion.cpp format.cpp machine.cpp manual.cpp posix.cpp process.cpp
          value.cpp
  PUBLIC fmt::fmt Threads::Threads
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json OpenSSL::Crypto PkgConfig::ZSTD)
target_compile_definitions(firn_common PRIVATE FIRN_VERSION="${PROJECT_VERSION}")
firn_plumbing(firn_common)
