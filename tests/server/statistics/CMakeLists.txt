firn_test(statistics_test SOURCES header_test.cpp PRIVATE firn_server_core)
