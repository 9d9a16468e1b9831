add_subdirectory(field)
add_subdirectory(solver)

# A test is one file, so that is all it takes to add one.
file(GLOB specimens CONFIGURE_DEPENDS specimens/*.cpp)
list(TRANSFORM specimens REPLACE ".*/(.*)\\.cpp" "FIRN_SPECIMENS(\\1)\n" OUTPUT_VARIABLE lines)
string(CONCAT lines ${lines})
file(CONFIGURE OUTPUT specimen_files.inc CONTENT "${lines}")

# The names that a Key may have.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS parameters/parameter_table.cpp)
file(READ parameters/parameter_table.cpp table)
string(REGEX MATCHALL "\n    {{\"[a-z_0-9]+\"," names "${table}")
string(REGEX REPLACE "[{;]" "" names "${names}")
file(CONFIGURE OUTPUT parameter_names.inc CONTENT "${names}\n")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS parameters/*.cpp runs/*.cpp specimens/*.cpp)
firn_library(firn_model SOURCES ${sources}
  PUBLIC firn_common firn_field firn_solver PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
target_include_directories(firn_model PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
# So that a test's names are its own.
set_source_files_properties(${specimens} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
