firn_test(specimens_test SOURCES bending_test.cpp PRIVATE firn_model firn_formats)
