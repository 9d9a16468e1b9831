firn_test(archive_test SOURCES archive_test.cpp PRIVATE firn_server_core)
