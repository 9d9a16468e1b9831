# The parsers' own sources, rather than the whole of the server and the client.
firn_fuzzer(fuzz_language SOURCES language_fuzzer.cpp ${PROJECT_SOURCE_DIR}/server/statistics/header.cpp
            PRIVATE firn_sweep)
firn_fuzzer(fuzz_study SOURCES study_fuzzer.cpp ${PROJECT_SOURCE_DIR}/client/study_toml.cpp
            PRIVATE firn_sweep firn_formats tomlplusplus::tomlplusplus)
