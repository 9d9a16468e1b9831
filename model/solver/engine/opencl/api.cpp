#include "model/solver/engine/opencl/api.hpp"

#include <dlfcn.h>

#include "model/solver/engine/opencl/device.hpp"

namespace firn::model::opencl {

const Api& api() {
  static const Api calls = [] {
    if (dlopen("libOpenCL.so.1", RTLD_NOW | RTLD_GLOBAL) == nullptr) {
      throw std::invalid_argument(
          "this machine has no OpenCL; install its loader (on Debian, ocl-icd-libopencl1) and your GPU's "
          "OpenCL "
          "driver, or leave out --gpu");
    }
    Api found{};
#define FIRN_FIND(name)                                                                 \
  found.name = reinterpret_cast<decltype(found.name)>(dlsym(RTLD_DEFAULT, "cl" #name)); \
  if (found.name == nullptr) throw std::invalid_argument("this machine's libOpenCL.so.1 lacks cl" #name);
    FIRN_OPENCL_CALLS(FIRN_FIND)
#undef FIRN_FIND
    return found;
  }();
  return calls;
}

void check(cl_int status, const char* doing) {
  if (status == CL_SUCCESS) return;
  const std::string cause = " while " + std::string(doing) + " (OpenCL error " + std::to_string(status) + ")";
  if (status == CL_MEM_OBJECT_ALLOCATION_FAILURE) throw DeviceFull("the device ran out of memory" + cause);
  throw DeviceFailure("the device failed" + cause);
}

}  // namespace firn::model::opencl
