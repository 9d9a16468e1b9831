#pragma once

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include <memory>
#include <type_traits>

namespace firn::model::opencl {

// clang-format off
#define FIRN_OPENCL_CALLS(DO) \
  DO(GetPlatformIDs) DO(GetDeviceIDs) DO(GetDeviceInfo) DO(CreateContext) DO(ReleaseContext) \
  DO(CreateProgramWithSource) DO(BuildProgram) DO(GetProgramBuildInfo) DO(ReleaseProgram) \
  DO(CreateKernel) DO(SetKernelArg) DO(ReleaseKernel) DO(CreateBuffer) DO(ReleaseMemObject) \
  DO(CreateCommandQueue) DO(ReleaseCommandQueue) DO(EnqueueMapBuffer) DO(EnqueueUnmapMemObject) \
  DO(EnqueueWriteBuffer) DO(EnqueueReadBuffer) DO(EnqueueNDRangeKernel) DO(Finish)
// clang-format on

/// OpenCL's calls. Its loader is opened on first use, so that Firn runs where there is none.
struct Api {
#define FIRN_DECLARE(name) decltype(&cl##name) name;  // NOLINT(bugprone-macro-parentheses)
  FIRN_OPENCL_CALLS(FIRN_DECLARE)
#undef FIRN_DECLARE
};

/// Throws std::invalid_argument if this machine has no loader.
const Api& api();

/// Throws DeviceFull or DeviceFailure for any status but success.
void check(cl_int status, const char* doing);

template <auto Release>
struct Releaser {
  void operator()(auto* object) const { (api().*Release)(object); }
};

template <class Handle, auto Release>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Releaser<Release>>;
using Context = Owned<cl_context, &Api::ReleaseContext>;
using Program = Owned<cl_program, &Api::ReleaseProgram>;
using Kernel = Owned<cl_kernel, &Api::ReleaseKernel>;
using Buffer = Owned<cl_mem, &Api::ReleaseMemObject>;
using CommandQueue = Owned<cl_command_queue, &Api::ReleaseCommandQueue>;

/// For the calls whose last argument receives their status.
template <class Call, class... Arguments>
auto create(const char* doing, Call call, Arguments... arguments) {
  cl_int status = CL_SUCCESS;
  const auto made = call(arguments..., &status);
  check(status, doing);
  return made;
}

}  // namespace firn::model::opencl
