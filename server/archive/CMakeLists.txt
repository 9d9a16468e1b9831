firn_library(firn_archive SOURCES export.cpp import.cpp PUBLIC firn_server_core)
