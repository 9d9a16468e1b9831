firn_library(firn_study_toml SOURCES disorder_lines.cpp nesting.cpp toml.cpp
  PUBLIC firn_rpc PRIVATE firn_model tomlplusplus::tomlplusplus)
firn_plumbing(firn_study_toml)
