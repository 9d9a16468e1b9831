#pragma once

#include <string>

#include "common/value.hpp"

// How laboratories mark the specimens that did not break.
namespace firn::server {

/// Whether a cell of the column `name` marks one, where a yes means one or, if `of_failures`, a specimen that
/// broke. Throws std::invalid_argument for a mark that is unknown, or that could mean the opposite under this
/// name.
bool marks_a_run_out(const std::string& name, const Value& cell, bool of_failures);

/// Whether a header or a cell is a word for one.
bool names_run_outs(const std::string& name);
/// Or for the others, as "event" is in survival analysis.
bool names_failures(const std::string& name);

/// Whether a cell is a plain yes or no, such as 1 or 0.
bool is_yes_or_no(const Value& cell);

}  // namespace firn::server
