firn_test(inference_test
  SOURCES aim_test.cpp avalanche_test.cpp
          calibration_test.cpp coverage_test.cpp dataset_test.cpp fit_test.cpp law_test.cpp model_test.cpp
          prediction_test.cpp reference_test.cpp synthetic.cpp
          tail_test.cpp trend_test.cpp undetermined_test.cpp weakest_link_test.cpp weibull_test.cpp
  PRIVATE firn_inference nlohmann_json::nlohmann_json)
