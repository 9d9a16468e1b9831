firn_benchmark(arithmetic_peak SOURCES arithmetic_peak.cpp PRIVATE firn_solver PkgConfig::HWY benchmark::benchmark)
firn_benchmark(server_load SOURCES server_load.cpp PRIVATE firn_client_core firn_worker_core)
