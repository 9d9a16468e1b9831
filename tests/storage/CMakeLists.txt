firn_test(storage_test
  SOURCES queue_model_test.cpp scheduling_test.cpp store_test.cpp
  PRIVATE firn_storage rapidcheck)
