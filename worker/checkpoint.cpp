#include "worker/checkpoint.hpp"

#include <fmt/core.h>

#include "common/bytes.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/faults.hpp"

namespace firn::worker {
namespace {

// A device rounds differently, so a run that changed sides would have the bits of neither.
std::string identity_of(const v1::RunSpec& spec, bool on_device) {
  return digest(fmt::format("{} {} {} {} {} {}", model::state_format, spec.solver_version(),
                            model::solver_revision, on_device, spec.seed(),
                            to_json(rpc::from_wire(spec.settings()))));
}

}  // namespace

std::string pack_checkpoint(const v1::RunSpec& spec, bool on_device, double seconds,
                            const model::StateWriter& write) {
  return compress_stream(
      [&](std::ostream& stream) { write(stream << identity_of(spec, on_device) << ' ' << seconds << '\n'); });
}

std::optional<Checkpoint> unpack_checkpoint(const v1::RunSpec& spec, bool on_device,
                                            std::string_view packed) {
  Checkpoint checkpoint{.state = std::istringstream(decompress_stream(packed).value_or(""))};
  std::string identity;
  (checkpoint.state >> identity >> checkpoint.seconds).ignore();
  if (identity != identity_of(spec, on_device)) return std::nullopt;
  return checkpoint;
}

}  // namespace firn::worker
