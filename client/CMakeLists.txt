firn_library(firn_client_core
  SOURCES api.cpp archive_file.cpp data_source.cpp destination.cpp exports.cpp follow.cpp helper_program.cpp
          local_means.cpp local_store.cpp login.cpp map_file.cpp output.cpp precision.cpp progress.cpp questions.cpp session.cpp
          study_file.cpp submission.cpp tasks.cpp text_table.cpp trials.cpp waiting.cpp zip.cpp
          machine/arguments.cpp machine/channels.cpp machine/measured.cpp machine/recordings.cpp machine/rise.cpp
          machine/signals.cpp machine/sizes.cpp machine/test_figures.cpp
          scan/answer.cpp scan/flags.cpp scan/match.cpp scan/pieces.cpp scan/stiffness.cpp scan/survey.cpp scan/view.cpp
          scan/warnings.cpp
  PUBLIC firn_formats firn_model firn_rpc firn_scan firn_study_toml
  PRIVATE LibArchive::LibArchive nlohmann_json::nlohmann_json)
target_compile_definitions(firn_client_core PRIVATE FIRN_VERSION="${PROJECT_VERSION}")

firn_program(firn
  SOURCES main.cpp commands/backup.cpp commands/change.cpp commands/check.cpp commands/describe.cpp
          commands/field.cpp commands/fit.cpp commands/init.cpp commands/login.cpp commands/match.cpp commands/query.cpp
          commands/results.cpp commands/run.cpp commands/status.cpp commands/submit.cpp commands/token.cpp
          commands/trend.cpp commands/ui.cpp commands/watch.cpp commands/workers.cpp
          commands/export.cpp commands/plot.cpp commands/replay.cpp commands/report.cpp commands/scan.cpp
          commands/bridge.cpp commands/calibrate.cpp commands/measure.cpp commands/predict.cpp
  PRIVATE firn_client_core firn_laws)
firn_plumbing(firn_client_core firn)
add_dependencies(firn firn-server firn-worker)

add_subdirectory(python)
