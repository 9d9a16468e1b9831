#pragma once

#include "firn/v1/studies.pb.h"

namespace firn::client {

/// What a plan's trials have shown.
struct Correction {
  double factor = 1;  // on its work
  int ended = 0;      // of the trials
};

/// Computes them on one core of this machine, for a few seconds at most.
Correction run_trials(const v1::SubmitRequest& request, const v1::Plan& plan);

}  // namespace firn::client
