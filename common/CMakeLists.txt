firn_library(firn_common
  SOURCES bytes.cpp command_line.cpp completion.cpp format.cpp machine.cpp manual.cpp posix.cpp process.cpp value.cpp
  PUBLIC fmt::fmt Threads::Threads
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json OpenSSL::Crypto PkgConfig::ZSTD)
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS FIRN_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O1)
