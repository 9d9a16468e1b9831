firn_test(common_test SOURCES machine_test.cpp wire_test.cpp PRIVATE firn_common firn_rpc)
