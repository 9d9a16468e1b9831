firn_test(language_test SOURCES column_header_test.cpp language_test.cpp PRIVATE firn_model)
