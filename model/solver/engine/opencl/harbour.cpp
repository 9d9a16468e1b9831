#include "model/solver/engine/opencl/harbour.hpp"

#include <bit>
#include <numeric>

namespace firn::model::opencl {
namespace {

// A launch for this many small samples takes several times as long as starting it does.
constexpr Bytes most_berths = 64;
constexpr Bytes usual_bank_size = Bytes{1} << 30;

}  // namespace

Bytes berth_size_for(Bytes bytes) { return bytes <= usual_bank_size / 16 ? std::bit_ceil(bytes) : bytes; }

Harbour::Harbour(cl_device_id device, Device::Facts facts)
    : device_(device),
      facts_(std::move(facts)),
      context_(create("being opened", api().CreateContext, nullptr, 1, &device, nullptr, nullptr)) {}

cl_program Harbour::program_for(const std::string& source) {
  const std::lock_guard lock(compiling_);
  Program& kept = programs_[source];
  if (kept) return kept.get();
  const char* text = source.c_str();
  Program program(
      create("reading its program", api().CreateProgramWithSource, context_.get(), 1, &text, nullptr));
  const cl_int status = api().BuildProgram(program.get(), 1, &device_,
                                           "-cl-std=CL1.2 -cl-denorms-are-zero -w", nullptr, nullptr);
  if (status == CL_BUILD_PROGRAM_FAILURE) {
    std::size_t size = 0;
    api().GetProgramBuildInfo(program.get(), device_, CL_PROGRAM_BUILD_LOG, 0, nullptr, &size);
    std::vector<char> log(size + 1);
    api().GetProgramBuildInfo(program.get(), device_, CL_PROGRAM_BUILD_LOG, size, log.data(), nullptr);
    throw DeviceFailure("the device's driver cannot compile Firn's program: " + std::string(log.data()));
  }
  check(status, "compiling its program");
  return (kept = std::move(program)).get();
}

// Null if there is none until a sample leaves. Call with the mutex held.
Harbour::Dock* Harbour::dock_with_room(cl_program program, Bytes berth_size) {
  auto room = static_cast<Bytes>(facts_.memory);
  for (Dock& dock : docks_) {
    if (dock.program == program && dock.berth_size == berth_size && !dock.free.empty()) return &dock;
    room -= dock.berths * dock.berth_size;
  }
  if (berth_size > room) return nullptr;
  // Samples of other sizes must find room too.
  const Bytes bank_size = std::min({usual_bank_size, room / 4, static_cast<Bytes>(facts_.largest_run)});
  for (auto berths = static_cast<int>(std::clamp<Bytes>(bank_size / berth_size, 1, most_berths)); berths > 0;
       berths /= 2) {
    try {
      Dock dock{program, berth_size, berths,
                std::make_unique<Bank>(context_.get(), device_, program, berth_size, berths),
                std::vector<int>(berths)};
      std::iota(dock.free.rbegin(), dock.free.rend(), 0);
      return &docks_.emplace_back(std::move(dock));
    } catch (const DeviceFull&) {
      // Another program has some of the memory.
    }
  }
  return nullptr;
}

Harbour::Berth::Berth(Harbour& harbour, const std::string& source, Bytes bytes) : harbour_(harbour) {
  const Bytes size = berth_size_for(bytes);
  if (size > static_cast<Bytes>(harbour.facts_.largest_run))
    throw DeviceFull("the run is too large for the device");
  cl_program program = harbour.program_for(source);
  std::unique_lock lock(harbour.mutex_);
  while ((dock_ = harbour.dock_with_room(program, size)) == nullptr) {
    if (harbour.docks_.empty())
      throw DeviceFull("other programs have left too little of the device's memory");
    harbour.vacated_.wait(lock);
  }
  number_ = dock_->free.back();
  dock_->free.pop_back();
}

Harbour::Berth::~Berth() {
  const std::lock_guard lock(harbour_.mutex_);
  dock_->free.push_back(number_);
  harbour_.docks_.remove_if([](const Dock& dock) { return std::ssize(dock.free) == dock.berths; });
  harbour_.vacated_.notify_all();
}

std::vector<std::byte> Harbour::Berth::run(const Errand& errand) const {
  return dock_->bank->run(number_, errand);
}

}  // namespace firn::model::opencl
