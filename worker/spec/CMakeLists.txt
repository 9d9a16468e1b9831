firn_library(firn_spec SOURCES forecast.cpp settings.cpp warnings.cpp PUBLIC firn_common firn_field firn_solver)
