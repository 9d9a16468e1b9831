# Debian's own Python, which sees Debian's modules.
find_program(FIRN_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite ${suites})
  cmake_path(GET suite STEM name)
  add_test(NAME end_to_end.${name} COMMAND ${FIRN_PYTHON} -B -m pytest -q -p no:cacheprovider ${suite})
  set_tests_properties(end_to_end.${name} PROPERTIES
    ENVIRONMENT FIRN_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY} TIMEOUT 1200 LABELS end_to_end)
endforeach()

add_library(faulty_driver MODULE faulty_driver.cpp)
target_include_directories(faulty_driver SYSTEM PRIVATE ${OPENCL_INCLUDE_DIR})
set_target_properties(faulty_driver PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
