firn_test(specimens_test SOURCES bending_test.cpp PRIVATE firn_model firn_formats)
firn_test(softening_test SOURCES softening_test.cpp PRIVATE firn_model firn_formats)
firn_test(uneven_test SOURCES uneven_test.cpp PRIVATE firn_model)
