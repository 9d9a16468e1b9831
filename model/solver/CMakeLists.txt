firn_library(firn_solver
  SOURCES body.cpp care.cpp conjugate_gradients.cpp curve.cpp cut_capacity.cpp damage.cpp experiment.cpp holds.cpp
          inertia.cpp kernel.cpp load_path.cpp partial_volume.cpp passage.cpp quasi_static.cpp recorder.cpp
          relaxation.cpp reserves.cpp simd.cpp slab.cpp slab_engine.cpp slab_operator.cpp stencil.cpp
  PRIVATE PkgConfig::HWY OpenMP::OpenMP_CXX $<BUILD_INTERFACE:Boost::headers>)
target_include_directories(firn_solver SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
# SSSE3 would serve only processors older than 2008, which the scalar target covers.
target_compile_definitions(firn_solver PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3)
# These loops vectorise only at this level.
set_source_files_properties(body.cpp inertia.cpp slab_operator.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
# Highway includes this file once for each instruction set.
set_source_files_properties(kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
firn_numerical(firn_solver)
