firn_fuzzer(model_fuzzer SOURCES model_fuzzer.cpp PRIVATE firn_inference)
