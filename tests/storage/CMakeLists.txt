firn_test(storage_test
  SOURCES place_test.cpp queue_model_test.cpp scheduling_test.cpp store_test.cpp
  PRIVATE firn_storage rapidcheck)
