#include "model/solver/engine/opencl/device.hpp"

#include <boost/algorithm/string.hpp>

#include "model/solver/engine/opencl/device_engine.hpp"
#include "model/solver/engine/opencl/trial.hpp"

namespace firn::model {
namespace {

using opencl::api;

struct Offer {
  cl_device_id id;
  Device::Facts facts;
  std::string label;  // its name, and a number if an earlier one has that name too
};

template <class Value>
Value ask(cl_device_id device, cl_device_info what) {
  Value value{};
  api().GetDeviceInfo(device, what, sizeof value, &value, nullptr);
  return value;
}

Device::Facts facts_of(cl_device_id device) {
  // The driver and a display need the rest.
  constexpr double usable_share = 0.8;
  const auto memory = static_cast<std::int64_t>(
      usable_share * static_cast<double>(ask<cl_ulong>(device, CL_DEVICE_GLOBAL_MEM_SIZE)));
  return {.name = boost::trim_copy(std::string(ask<std::array<char, 1024>>(device, CL_DEVICE_NAME).data())),
          .memory = memory,
          .largest_run = std::min(
              memory, static_cast<std::int64_t>(ask<cl_ulong>(device, CL_DEVICE_MAX_MEM_ALLOC_SIZE))),
          .compute_units = static_cast<int>(ask<cl_uint>(device, CL_DEVICE_MAX_COMPUTE_UNITS)),
          .is_gpu = (ask<cl_device_type>(device, CL_DEVICE_TYPE) &
                     (CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_ACCELERATOR)) != 0,
          .has_double_precision = ask<cl_device_fp_config>(device, CL_DEVICE_DOUBLE_FP_CONFIG) != 0};
}

// What a call of OpenCL lists. Finding nothing is an error to it.
template <class Id, class List>
std::vector<Id> listed(List list) {
  cl_uint count = 0;
  if (list(0, nullptr, &count) != CL_SUCCESS) return {};
  std::vector<Id> ids(count);
  return list(count, ids.data(), nullptr) == CL_SUCCESS ? ids : std::vector<Id>();
}

// GPUs first.
std::vector<Offer> offers() {
  std::vector<Offer> all;
  for (cl_platform_id platform : listed<cl_platform_id>(api().GetPlatformIDs)) {
    const auto list = std::bind_front(api().GetDeviceIDs, platform, CL_DEVICE_TYPE_ALL);
    for (cl_device_id id : listed<cl_device_id>(list)) {
      const Device::Facts facts = facts_of(id);
      const auto earlier =
          std::ranges::count_if(all, [&](const Offer& one) { return one.facts.name == facts.name; });
      all.push_back({id, facts, facts.name + (earlier > 0 ? " #" + std::to_string(earlier + 1) : "")});
    }
  }
  std::stable_partition(all.begin(), all.end(), [](const Offer& offer) { return offer.facts.is_gpu; });
  return all;
}

Offer choose_offer(const std::string& wanted) {
  const std::vector<Offer> all = offers();
  if (all.empty()) {
    throw std::invalid_argument(
        "OpenCL finds no device on this machine; install your GPU's OpenCL driver, or leave out --gpu");
  }
  std::string labels;
  for (const Offer& offer : all) {
    if (wanted == first_gpu ? offer.facts.is_gpu : wanted == "any" || boost::icontains(offer.label, wanted))
      return offer;
    labels += (labels.empty() ? "'" : ", '") + offer.label + "'";
  }
  throw std::invalid_argument((
      wanted == first_gpu ? "OpenCL finds no GPU on this machine, only " + labels +
                                "; install your GPU's OpenCL driver, or try the processor with --gpu any"
                          : "no OpenCL device has '" + wanted + "' in its name; this machine has " + labels));
}

}  // namespace

Device::Device(const std::string& wanted) {
  const Offer offer = choose_offer(wanted);
  facts_ = offer.facts;
  harbour_ = std::make_unique<opencl::Harbour>(offer.id, facts_);
}

Device::~Device() = default;

std::unique_ptr<Engine> Device::make_engine(const Solid& body, const Rig& rig,
                                            const std::vector<float>& mobility, Precision precision) {
  if (body.softens() || body.crack_closure || body.crushing > 0 || body.is_coupled() || body.series ||
      body.stencil.reach > most_device_reach || rig.opening || !rig.gauges.empty() ||
      !std::ranges::all_of(rig.holds, places_each_node, &Hold::kind))
    throw std::invalid_argument("a device cannot compute this run; leave out --gpu");
  const bool is_double = precision == Precision::double_precision;
  if (is_double && !facts_.has_double_precision)
    throw DeviceFull("the run needs double precision, which the device lacks");
  const opencl::MakeEngine make =
      std::bind_front(is_double ? opencl::make_device_engine<double> : opencl::make_device_engine<float>,
                      std::ref(*harbour_));
  const std::string program = opencl::Family(body.stencil, body.lattice.dimensions).source(precision);
  {
    const std::lock_guard lock(trying_);
    if (!tried_.contains(program))
      opencl::compare_with_processor(make, body.stencil, body.lattice.dimensions, precision);
    tried_.insert(program);
  }
  return make(body, rig, mobility);
}

std::int64_t memory_on_device(const Lattice& lattice, const Stencil& stencil, int held_rows,
                              Precision precision) {
  // The upper rows need not begin a strand.
  const std::size_t blocks = 2 * ((held_rows + opencl::strand_nodes - 1) / opencl::strand_nodes) + 1;
  const opencl::Stowage stowage(lattice, stencil, blocks * lattice.columns * lattice.layers, precision);
  return static_cast<std::int64_t>(opencl::berth_size_for(stowage.size));
}

}  // namespace firn::model
