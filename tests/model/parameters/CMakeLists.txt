firn_test(language_test SOURCES language_test.cpp PRIVATE firn_model)
