add_subdirectory(inference)

firn_library(firn_sweep
  SOURCES sweep/aim.cpp sweep/axes.cpp sweep/expand.cpp sweep/files.cpp sweep/outline.cpp sweep/tail.cpp
          sweep/trials.cpp
  PUBLIC firn_inference firn_rpc firn_model firn_storage)

firn_library(firn_server_core
  SOURCES access/access.cpp access/tls.cpp archive/export.cpp archive/import.cpp archive/merge.cpp
          answers/axes.cpp answers/calibration.cpp answers/calibration_answer.cpp answers/drawings.cpp
          answers/field_estimate.cpp answers/part.cpp answers/part_answer.cpp answers/stored_tails.cpp
          answers/fit.cpp answers/fit_answer.cpp answers/geometry.cpp answers/labels.cpp
          answers/measurements.cpp answers/observations.cpp answers/places.cpp answers/prediction.cpp
          answers/prediction_answer.cpp answers/presentation.cpp answers/questions.cpp answers/run_outs.cpp
          answers/special_columns.cpp answers/trend.cpp answers/avalanches.cpp answers/curve_calibration.cpp
          answers/measured_curves.cpp
          queue/ahead.cpp queue/checkpoints.cpp queue/devices.cpp queue/growth.cpp queue/outlook.cpp queue/queue.cpp
          queue/reservation.cpp queue/status.cpp
          results/fields.cpp results/packing.cpp results/query_units.cpp results/review.cpp results/selection.cpp
          results/tables.cpp results/tails.cpp results/wire.cpp
          core.cpp settings.cpp submission.cpp turns.cpp
  PUBLIC firn_study_toml firn_sweep spdlog::spdlog nlohmann_json::nlohmann_json
  PRIVATE firn_formats OpenSSL::SSL)

add_subdirectory(figures)
add_subdirectory(slurm)
add_subdirectory(web)
firn_library(firn_settings_file SOURCES settings_file.cpp
  PRIVATE firn_common firn_formats firn_study_toml tomlplusplus::tomlplusplus)

find_library(GRPC_REFLECTION_LIBRARY grpc++_reflection REQUIRED)
firn_program(firn-server
  SOURCES main.cpp rpc/admin_service.cpp rpc/analysis_service.cpp rpc/handler.cpp rpc/listener.cpp
          rpc/documents_service.cpp rpc/studies_service.cpp rpc/work_service.cpp web/front.cpp
  PRIVATE firn_figures firn_web firn_slurm firn_settings_file ${GRPC_REFLECTION_LIBRARY})
firn_plumbing(firn-server firn_figures firn_server_core firn_settings_file firn_slurm firn_slurm_policy firn_sweep
              firn_web)
