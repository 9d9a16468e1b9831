cmake_minimum_required(VERSION 3.25)
project(Firn VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Strength statistics of disordered materials, by peridynamics")

option(FIRN_TESTS "Build the tests and benchmarks" ON)
option(FIRN_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(FIRN_WERROR "Treat warnings in Firn's source as errors, with GCC 12 or 14" OFF)
set(FIRN_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

foreach(part proto common common/laws common/rpc formats storage model formats/study worker server client)
  add_subdirectory(${part})
endforeach()
include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(FIRN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
