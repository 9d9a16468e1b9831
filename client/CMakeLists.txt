firn_library(firn_client_core
  SOURCES api.cpp data_source.cpp follow.cpp helper_program.cpp local_store.cpp login.cpp output.cpp progress.cpp
          session.cpp study_file.cpp study_toml.cpp submission.cpp tasks.cpp text_table.cpp
  PUBLIC firn_files firn_rpc
  PRIVATE tomlplusplus::tomlplusplus)

firn_program(firn
  SOURCES main.cpp commands/backup.cpp commands/change.cpp commands/check.cpp commands/describe.cpp
          commands/field.cpp commands/fit.cpp commands/init.cpp commands/login.cpp commands/query.cpp
          commands/results.cpp commands/run.cpp commands/status.cpp commands/submit.cpp commands/token.cpp
          commands/trend.cpp commands/ui.cpp commands/watch.cpp commands/workers.cpp
  PRIVATE firn_client_core)
add_dependencies(firn firn-server firn-worker)
