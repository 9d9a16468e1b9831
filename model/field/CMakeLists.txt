firn_library(firn_field
  SOURCES correlation.cpp estimate.cpp gaussian_field.cpp grid.cpp layers.cpp map.cpp marginal.cpp
          microstructure.cpp pores.cpp detail/cells.cpp detail/circulant.cpp detail/correlation_fit.cpp detail/distortion.cpp detail/distribution.cpp
          detail/embedding.cpp detail/marginal_fit.cpp detail/numerics.cpp detail/randomization.cpp detail/spectrum.cpp
  PRIVATE $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen> fmt::fmt OpenMP::OpenMP_CXX)
target_include_directories(firn_field SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
firn_numerical(firn_field)

# Apart, because it is not installed.
firn_library(firn_scan
  SOURCES scan/connectivity.cpp scan/histogram.cpp scan/padding.cpp scan/solid.cpp scan/window_lines.cpp
          scan/window_statistics.cpp
  PUBLIC firn_field PRIVATE Boost::headers)
firn_numerical(firn_scan)
