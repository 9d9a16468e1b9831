firn_test(queue_test SOURCES devices_test.cpp queue_test.cpp turns_test.cpp PRIVATE firn_server_core)
