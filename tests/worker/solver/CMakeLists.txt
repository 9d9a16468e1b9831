# The tensile test, through the installed interface, which is a thin layer over the model.
firn_test(solver_test
  SOURCES continuum_test.cpp oracle_test.cpp plain_solver.cpp reference_test.cpp soft_oracle_test.cpp
          tensile_test_test.cpp
  PRIVATE firn_installed_solver firn_formats)
set_source_files_properties(plain_solver.cpp PROPERTIES COMPILE_OPTIONS -O2)
