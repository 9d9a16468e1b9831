firn_test(common_test SOURCES machine_test.cpp PRIVATE firn_common)
