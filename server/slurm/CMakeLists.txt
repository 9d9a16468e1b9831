firn_library(firn_slurm_policy SOURCES demand.cpp policy.cpp reasons.cpp settings.cpp PUBLIC firn_common)
firn_library(firn_slurm SOURCES commands.cpp job_directory.cpp scaler.cpp PUBLIC firn_slurm_policy PRIVATE firn_server_core)
