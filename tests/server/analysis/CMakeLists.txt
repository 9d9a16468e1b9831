firn_test(analysis_test
  SOURCES coverage_test.cpp dataset_test.cpp fit_test.cpp model_test.cpp reference_test.cpp synthetic.cpp
          trend_test.cpp undetermined_test.cpp weibull_test.cpp
  PRIVATE firn_analysis nlohmann_json::nlohmann_json)
