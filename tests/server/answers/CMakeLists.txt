firn_test(answers_test SOURCES query_units_test.cpp PRIVATE firn_server_core)
