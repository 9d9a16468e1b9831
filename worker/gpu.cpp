#include "worker/gpu.hpp"

#include <spdlog/spdlog.h>

#include "model/runs/devices.hpp"

namespace firn::worker {

Gpu::Gpu(const std::string& name) try : device_(name), updates_per_second_(model::measure_speed(device_)) {
} catch (const model::DeviceFailure& failure) {
  throw std::invalid_argument(fmt::format(
      "the GPU is refused, because {}; update its driver, choose another with --gpu NAME, or leave out --gpu",
      failure.what()));
}

void Gpu::give_up(const std::string& reason) {
  const auto trouble = trouble_.lock();
  if (!trouble->empty()) return;
  *trouble = fmt::format("{} is no longer used, because {}", device_.facts().name, reason);
  spdlog::error("{}; restart the worker to try it again", *trouble);
}

void Gpu::describe(v1::Worker& worker) const {
  worker.set_device_trouble(*trouble_.lock());
  if (!worker.device_trouble().empty()) return;
  const model::Device::Facts& facts = device_.facts();
  v1::Device& device = *worker.mutable_device();
  device.set_name(facts.name);
  device.set_memory(facts.memory);
  device.set_largest_run(facts.largest_run);
  device.set_double_precision(facts.has_double_precision);
  device.set_updates_per_second(updates_per_second_);
  device.set_places(model::runs_at_once(facts));
}

}  // namespace firn::worker
