firn_benchmark(arithmetic_peak SOURCES arithmetic_peak.cpp PRIVATE firn_solver PkgConfig::HWY benchmark::benchmark)
firn_benchmark(server_load SOURCES server_load.cpp PRIVATE firn_client_core firn_worker_core)
# All but the C library is linked in. That must stay shared, or it could not open a GPU's driver.
firn_benchmark(gpu_benchmark SOURCES gpu_benchmark.cpp stand_alone.cpp PRIVATE firn_model)
set_target_properties(gpu_benchmark PROPERTIES UNITY_BUILD OFF)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT FIRN_SANITIZE)
  target_link_options(gpu_benchmark PRIVATE -static-libstdc++ -static-libgcc -Wl,--as-needed,--gc-sections)
  target_link_libraries(gpu_benchmark PRIVATE firn_solver firn_common libgomp.a libcrypto.a libzstd.a)
endif()
