#pragma once

#include "client/output.hpp"
#include "firn/v1/studies.pb.h"

namespace firn::client {

/// Half the width of an interval: for people such as "±1.8 %", and otherwise a share.
Value precision_cell(bool known, double precision, Format format);

/// A row for each point of the studies that have an aim, or for each level of one study's tail.
v1::Table precision_table(const v1::StatusReply& reply, Format format);

}  // namespace firn::client
