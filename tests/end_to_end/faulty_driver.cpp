// Preloaded before OpenCL's loader, it gives a real device the fault that FIRN_TEST_FAULT names: "wrong",
// "lost" or "full". The last two begin once the file FIRN_TEST_TRIGGER exists.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

namespace {

bool has_fault(const std::string& fault) {
  const char* trigger = std::getenv("FIRN_TEST_TRIGGER");
  return fault == std::getenv("FIRN_TEST_FAULT") && (trigger == nullptr || access(trigger, F_OK) == 0);
}

template <class Call>
Call real(Call, const char* name) {
  return reinterpret_cast<Call>(dlsym(dlopen("libOpenCL.so.1", RTLD_NOW), name));
}

}  // namespace

cl_int clFinish(cl_command_queue queue) {
  const cl_int status = real(clFinish, "clFinish")(queue);
  return has_fault("lost") ? CL_OUT_OF_RESOURCES : status;
}

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void* values, cl_int* status) {
  if (!has_fault("full")) return real(clCreateBuffer, "clCreateBuffer")(context, flags, size, values, status);
  *status = CL_MEM_OBJECT_ALLOCATION_FAILURE;
  return nullptr;
}

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char** texts,
                                     const size_t* lengths, cl_int* status) {
  const std::string source =
      (has_fault("wrong") ? "#undef native_recip\n#define native_recip(x) (1.001f / (x))\n" : "") +
      std::string(texts[0]);
  const char* text = source.c_str();
  return real(clCreateProgramWithSource, "clCreateProgramWithSource")(context, count, &text, lengths, status);
}
