file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
firn_library(firn_solver SOURCES ${sources}
  PRIVATE PkgConfig::HWY OpenMP::OpenMP_CXX $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>)
target_include_directories(firn_solver SYSTEM PRIVATE ${OPENCL_INCLUDE_DIR})
# A device's driver compiles these files, which the library holds as one string.
set(kernels "")
foreach(file orders.h strands.cl bonds.cl tasks.cl)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS engine/opencl/kernels/${file})
  file(READ engine/opencl/kernels/${file} text)
  string(APPEND kernels "R\"kernel(${text})kernel\"\n")
endforeach()
file(CONFIGURE OUTPUT kernels.inc CONTENT "@kernels@" @ONLY)
target_include_directories(firn_solver PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
# A run has only the threads that it was given.
target_compile_definitions(firn_solver PRIVATE EIGEN_DONT_PARALLELIZE)
target_include_directories(firn_solver SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR} ${CEREAL_INCLUDE_DIR})
# These loops vectorise only at this level.
set_source_files_properties(body/body.cpp material/solid.cpp material/series.cpp engine/inertia.cpp
                            engine/simd/slab_operator.cpp
                            observe/stress.cpp observe/elastic_limit.cpp linear/bricks.cpp linear/brick_grids.cpp
                            linear/continuum.cpp
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
# Highway includes these files once for each instruction set.
set_source_files_properties(engine/simd/kernel.cpp engine/simd/friction_kernel.cpp engine/simd/vector_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
firn_numerical(firn_solver)
if(FIRN_SANITIZE)
  # Fully checked, the kernel is 17 times slower, and the tests take hours. Its loads and stores keep their check of
  # addresses. Its threads are checked by the tests that ask for the same bits from any number of them.
  set(lighter -O2 -fno-sanitize=thread,alignment,null,pointer-overflow,object-size)
  if(FIRN_SANITIZE MATCHES address)
    list(APPEND lighter -fno-sanitize-address-use-after-scope)
  endif()
  set_source_files_properties(engine/simd/kernel.cpp engine/simd/friction_kernel.cpp PROPERTIES COMPILE_OPTIONS "${lighter}")
endif()
