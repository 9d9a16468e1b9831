firn_library(firn_analysis
  SOURCES candidates.cpp censoring.cpp dataset.cpp fit.cpp law.cpp model.cpp summary.cpp trend.cpp weibull.cpp
          detail/algebra.cpp detail/curve.cpp detail/curve_bootstrap.cpp detail/design.cpp
          detail/distributions.cpp detail/extreme_value.cpp detail/gaussian.cpp detail/one_way.cpp detail/random.cpp
          detail/resampler.cpp detail/size_effect.cpp detail/stopping.cpp detail/weibull_model.cpp
  PRIVATE firn_common Boost::headers Eigen3::Eigen fmt::fmt)
target_include_directories(firn_analysis SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
firn_numerical(firn_analysis)
