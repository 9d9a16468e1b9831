firn_library(firn_inference
  SOURCES aim.cpp avalanches.cpp calibration.cpp candidates.cpp censoring.cpp curve_calibration.cpp dataset.cpp
          fit.cpp model.cpp
          prediction.cpp subset.cpp summary.cpp tail.cpp trend.cpp weakest_link.cpp weibull.cpp
          detail/algebra.cpp detail/curve.cpp detail/curve_bootstrap.cpp detail/curve_fit.cpp detail/design.cpp
          detail/distribution_fit.cpp detail/distributions.cpp detail/emulator.cpp detail/extreme_value.cpp
          detail/fitted_rival.cpp detail/gaussian.cpp detail/judgement.cpp detail/likelihood.cpp detail/mismatch.cpp
          detail/one_way.cpp detail/random.cpp detail/resampler.cpp detail/rivals.cpp detail/stopping.cpp
          detail/unknowns.cpp detail/weibull_model.cpp detail/appraisal.cpp detail/curve_misfit.cpp
          detail/curve_shapes.cpp
  PUBLIC firn_laws PRIVATE firn_common Boost::headers Eigen3::Eigen fmt::fmt)
target_include_directories(firn_inference SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
firn_numerical(firn_inference)
