firn_library(firn_model
  SOURCES columns.cpp condition.cpp forecast.cpp parameter_table.cpp parameters.cpp point.cpp scanner.cpp
          settings.cpp units.cpp warnings.cpp
  PUBLIC firn_common firn_field firn_solver)
