# The first release's interface to the solver, for users' programs alone: Firn's own use model/. The archive holds the
# model's solver too, so that it links as it always did.
firn_library(firn_installed_solver
  SOURCES body.cpp engine.cpp tensile_test.cpp $<TARGET_OBJECTS:firn_solver>
  PRIVATE PkgConfig::HWY OpenMP::OpenMP_CXX)
set_target_properties(firn_installed_solver PROPERTIES OUTPUT_NAME firn_solver)
