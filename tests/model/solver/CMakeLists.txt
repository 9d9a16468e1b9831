firn_test(engine_test SOURCES conjugate_gradients_test.cpp engine_test.cpp PRIVATE firn_solver)
