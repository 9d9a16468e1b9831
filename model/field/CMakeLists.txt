firn_library(firn_field
  SOURCES correlation.cpp estimate.cpp gaussian_field.cpp grid.cpp map.cpp marginal.cpp
          detail/circulant.cpp detail/correlation_fit.cpp detail/distortion.cpp detail/distribution.cpp
          detail/embedding.cpp detail/numerics.cpp detail/randomization.cpp detail/spectrum.cpp
  PRIVATE $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen> fmt::fmt)
target_include_directories(firn_field SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
firn_numerical(firn_field)
