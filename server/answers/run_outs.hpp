#pragma once

#include <string>

#include "common/value.hpp"

// How laboratories mark the specimens that did not break.
namespace firn::server {

/// Whether a cell of the column `name` marks one. Throws std::invalid_argument for a mark that is unknown, or
/// that could mean the opposite under this name.
bool marks_a_run_out(const std::string& name, const Value& cell);

/// Whether a header or a cell is a word for one.
bool names_run_outs(const std::string& name);

}  // namespace firn::server
