#pragma once

#include <sstream>

#include "firn/v1/run.pb.h"
#include "model/solver/loading/test_run.hpp"

namespace firn::worker {

// A checkpoint is one zstd frame with a checksum. It holds a digest of its run and of all else that decides
// whether its state can be used, the seconds spent so far, and that state.

struct Checkpoint {
  double seconds = 0;
  std::istringstream state;
};

std::string pack_checkpoint(const v1::RunSpec& spec, bool on_device, double seconds,
                            const model::StateWriter& write);

/// Nothing if it is damaged, or of another run, another version of Firn or the other kind of engine.
std::optional<Checkpoint> unpack_checkpoint(const v1::RunSpec& spec, bool on_device, std::string_view packed);

}  // namespace firn::worker
