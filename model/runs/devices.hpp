#pragma once

#include <optional>
#include <string>

#include "common/command_line.hpp"
#include "model/runs/sample.hpp"
#include "model/solver/engine/opencl/device.hpp"

// Which runs a GPU can compute. The server sends it those, and `check` names the others.
namespace firn::model {

/// What keeps a run off every device, such as "softening"; empty if nothing does.
std::string bar_to_devices(Settings settings);
/// Throws that as std::invalid_argument.
void require_suits_devices(Settings settings);

/// The memory that a run without such a bar needs on a device.
std::int64_t memory_on_device(Settings settings, const Safeguards& safeguards = {});
/// The same, or nothing if this device cannot compute the run.
std::optional<std::int64_t> memory_on(const Device::Facts& device, Settings settings);

/// Bond updates a second, with the device full and in single precision. It takes about a tenth of a second,
/// once the device has its program. Throws DeviceFailure, also if it differs from the processor.
double measure_speed(Device& device);

/// The same for one core, in a few hundredths of a second.
double measure_speed();

/// What whole runs get of a device's speed, if cores of so much speed in all prepare them.
double speed_of_runs(double device, double cores);

/// The option --gpu.
void declare_gpu(Command& command, std::string* name);

}  // namespace firn::model
