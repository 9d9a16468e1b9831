firn_test(storage_test
  SOURCES piecewise_test.cpp place_test.cpp queue_model_test.cpp scheduling_test.cpp store_test.cpp
  PRIVATE firn_storage rapidcheck)
