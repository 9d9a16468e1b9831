# tests/end_to_end/test_installation.py builds this against an installed Firn. It is compiled here for the linter.
add_library(every_header OBJECT every_header.cpp)
target_include_directories(every_header PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/staged/include)
target_compile_options(every_header PRIVATE -O0)
