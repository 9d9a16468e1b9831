firn_library(firn_worker_core
  SOURCES checkpoint.cpp compute.cpp gpu.cpp job.cpp suspension.cpp task.cpp work_client.cpp worker.cpp
  PUBLIC firn_rpc firn_model spdlog::spdlog)
firn_program(firn-worker SOURCES main.cpp PRIVATE firn_worker_core)
firn_plumbing(firn_worker_core firn-worker)

add_subdirectory(solver)
