#pragma once

#include <condition_variable>
#include <list>
#include <map>
#include <string>

#include "model/solver/engine/opencl/bank.hpp"
#include "model/solver/engine/opencl/device.hpp"

namespace firn::model::opencl {

/// The room that a sample of so many bytes takes. Small ones are rounded up, so that more can share a Bank.
Bytes berth_size_for(Bytes bytes);

/// Shares out a device's memory, and keeps its programs. A bank lasts as long as any sample lies in it.
/// Thread-safe.
class Harbour {
  struct Dock;

 public:
  /// One sample's place.
  class Berth {
   public:
    /// Waits while other samples have the room. Throws DeviceFull or DeviceFailure.
    Berth(Harbour& harbour, const std::string& source, Bytes bytes);
    Berth(const Berth&) = delete;
    Berth& operator=(const Berth&) = delete;
    ~Berth();

    std::vector<std::byte> run(const Errand& errand) const;

   private:
    Harbour& harbour_;
    Dock* dock_;
    int number_;
  };

  Harbour(cl_device_id device, Device::Facts facts);

 private:
  struct Dock {
    cl_program program;
    Bytes berth_size;
    int berths;
    std::unique_ptr<Bank> bank;
    std::vector<int> free;
  };

  cl_program program_for(const std::string& source);
  Dock* dock_with_room(cl_program program, Bytes berth_size);

  cl_device_id device_;
  const Device::Facts facts_;
  Context context_;
  std::mutex compiling_;
  std::map<std::string, Program> programs_;  // by source
  std::mutex mutex_;
  std::condition_variable vacated_;
  std::list<Dock> docks_;
};

}  // namespace firn::model::opencl
