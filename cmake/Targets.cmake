# firn_library(NAME SOURCES ... [PUBLIC ...] [PRIVATE ...]) and its siblings.
# Headers are included by their path from the project's root.

include(${CMAKE_CURRENT_LIST_DIR}/Layers.cmake)
add_custom_target(firn_layers
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_LIST_DIR}/CheckIncludes.cmake
  COMMENT "Checking which directories include which" VERBATIM)

# A library must be declared before those that link it.
function(firn_check_links name)
  file(RELATIVE_PATH directory ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  firn_layer_of("${directory}" from)
  foreach(library ${ARGN})
    set(place ${library})
    if(library MATCHES "^firn_")
      get_target_property(place ${library} SOURCE_DIR)
      file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${place})
    endif()
    firn_layer_of("${place}" to)
    firn_require_arrow("${from}" "${to}" "${name} links ${library}")
  endforeach()
endfunction()

function(firn_configure name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  target_sources(${name} PRIVATE ${ARG_SOURCES})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  firn_check_links(${name} ${ARG_PUBLIC} ${ARG_PRIVATE})
  add_dependencies(${name} firn_layers)
endfunction()

function(firn_warnings name)
  # GCC 12 sees overlapping copies inside std::string that are not there, and takes a batched source for a header.
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wconversion -Wno-sign-conversion
                                         -Wno-missing-field-initializers
                                         "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-subobject-linkage>"
                                         $<$<BOOL:${FIRN_WERROR}>:-Werror>)
endfunction()

function(firn_library name)
  add_library(${name} STATIC)
  firn_configure(${name} ${ARGN})
  firn_warnings(${name})
endfunction()

# For code that mostly waits on SQLite, disks and sockets: it then compiles a quarter faster.
function(firn_plumbing)
  if(FIRN_SANITIZE)
    return()
  endif()
  foreach(name ${ARGN})
    target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endforeach()
endfunction()

function(firn_numerical name)
  if(FIRN_SANITIZE)
    target_compile_options(${name} PRIVATE -O1)
  endif()
endfunction()

function(firn_program name)
  add_executable(${name} $<TARGET_OBJECTS:firn_own_threads>)
  firn_configure(${name} ${ARGN})
  firn_warnings(${name})
endfunction()

# A GoogleTest program. FIRN_TEST_DATA is the path of tests/data.
function(firn_test name)
  add_executable(${name})
  firn_configure(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE GTest::gtest_main GTest::gmock)
  # Test bodies compile much faster unoptimised, and the libraries under test stay optimised.
  target_compile_options(${name} PRIVATE -O0)
  # A relative path keeps the objects cacheable across checkouts.
  target_compile_definitions(${name} PRIVATE FIRN_TEST_DATA="tests/data")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  gtest_discover_tests(${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
endfunction()

function(firn_benchmark name)
  add_executable(${name})
  firn_configure(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)
endfunction()

# Without FIRN_FUZZERS the target is still compiled, so that it cannot rot.
function(firn_fuzzer name)
  if(FIRN_FUZZERS)
    add_executable(${name})
    target_compile_options(${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers ${name})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzzers)
  else()
    add_library(${name} OBJECT)
  endif()
  firn_configure(${name} ${ARGN})
endfunction()
