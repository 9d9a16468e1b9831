firn_test(answers_test SOURCES header_test.cpp query_units_test.cpp PRIVATE firn_server_core)
