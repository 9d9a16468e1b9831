firn_fuzzer(fuzz_language SOURCES language_fuzzer.cpp PRIVATE firn_sweep)
firn_fuzzer(fuzz_study SOURCES study_fuzzer.cpp PRIVATE firn_sweep firn_formats firn_study_toml)
