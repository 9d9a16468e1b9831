firn_test(field_test
  SOURCES covariance_test.cpp estimate_test.cpp gaussian_field_test.cpp map_test.cpp marginal_test.cpp
          microstructure_test.cpp pores_test.cpp scan_test.cpp
  PRIVATE firn_scan)
firn_benchmark(field_benchmark SOURCES field_benchmark.cpp PRIVATE firn_field benchmark::benchmark_main)
