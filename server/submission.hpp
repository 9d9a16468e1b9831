#pragma once

#include "firn/v1/studies.pb.h"
#include "server/access/access.hpp"
#include "server/core.hpp"

// What the server does with a study file. Bad input throws std::invalid_argument and stores nothing.
namespace firn::server {

v1::Plan check_study(Core& core, const v1::SubmitRequest& request);
v1::Plan submit_study(Core& core, const Caller& caller, const v1::SubmitRequest& request);
v1::Resolved resolve_run(Core& core, const v1::ResolveRequest& request);

}  // namespace firn::server
