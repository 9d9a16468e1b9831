#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <stdexcept>
#include <string>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// A device has failed a run, which is no fault of the run's. The processor can still compute it.
struct DeviceFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The device is sound, but has no room for this run, or lacks its precision.
struct DeviceFull : DeviceFailure {
  using DeviceFailure::DeviceFailure;
};

namespace opencl {
class Harbour;
}

inline constexpr const char* first_gpu = "first";

/// A GPU, or whatever else OpenCL offers. Engines on many threads may share it, and then share its launches.
/// It must outlive them.
class Device {
 public:
  struct Facts {
    std::string name;
    std::int64_t memory = 0;       // for all runs together
    std::int64_t largest_run = 0;  // in bytes
    int compute_units = 0;
    bool is_gpu = false, has_double_precision = false;
  };

  /// The first device whose name has this part, in any case. `first_gpu` takes that, and "any" a
  /// processor too. Throws std::invalid_argument, which lists those that there are.
  explicit Device(const std::string& wanted);
  ~Device();

  const Facts& facts() const { return facts_; }

  /// For a brittle body whose bonds alone give its Poisson's ratio and whose cracks stay open, in a rig that
  /// places each held node and has no gauge. Each new program is first compared with the processor. It waits
  /// while other engines fill the device. The engine's results are the same, bit for bit, whatever else the
  /// device computes. It and its calls throw DeviceFailure.
  std::unique_ptr<Engine> make_engine(const Solid& body, const Rig& rig, const std::vector<float>& mobility,
                                      Precision precision);

 private:
  Facts facts_;
  std::unique_ptr<opencl::Harbour> harbour_;
  std::mutex trying_;
  std::set<std::string> tried_;  // the programs that agree with the processor
};

/// Of a stencil. Its tables must fit in the 64 KiB of constants that every device has.
inline constexpr int most_device_reach = 8;

/// That of the device, or without one that of the processor.
inline std::unique_ptr<Engine> make_engine(Device* device, const Solid& body, const Rig& rig,
                                           const std::vector<float>& mobility, Precision precision,
                                           int threads) {
  return device != nullptr ? device->make_engine(body, rig, mobility, precision)
                           : make_engine(body, rig, mobility, precision, threads);
}

/// How many small runs keep a device busy, while some of them are being prepared.
inline int runs_at_once(const Device::Facts& device) { return std::clamp(2 * device.compute_units, 4, 256); }

/// The bytes that a body takes on a device, if so many rows are held at its bottom and at its top.
std::int64_t memory_on_device(const Lattice& lattice, const Stencil& stencil, int held_rows,
                              Precision precision);

}  // namespace firn::model
