add_subdirectory(field)
add_subdirectory(solver)

firn_library(firn_model
  SOURCES parameters/columns.cpp parameters/condition.cpp parameters/forecast.cpp parameters/parameter_table.cpp parameters/parameters.cpp parameters/point.cpp parameters/scanner.cpp
          parameters/settings.cpp parameters/units.cpp parameters/warnings.cpp
  PUBLIC firn_common firn_field firn_solver)
