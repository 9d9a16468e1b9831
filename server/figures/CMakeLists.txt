firn_library(firn_figures
  SOURCES arrangement.cpp calibration_figure.cpp canvas.cpp charts.cpp curve_figures.cpp drawing.cpp
          envelope_figures.cpp event_figures.cpp figure.cpp fit_figures.cpp measured_band.cpp
          gnuplot.cpp html.cpp labels.cpp map_figures.cpp palette.cpp parameter_figure.cpp pictures.cpp plot.cpp
          prediction_figure.cpp render.cpp report.cpp report_facts.cpp result_figures.cpp ruler.cpp scan_figure.cpp
          section_figures.cpp sketch.cpp specimen_figure.cpp stress_pictures.cpp tail_figure.cpp part_figure.cpp
  PUBLIC firn_server_core
  PRIVATE OpenSSL::Crypto)
target_compile_definitions(firn_figures PRIVATE FIRN_VERSION="${PROJECT_VERSION}")
