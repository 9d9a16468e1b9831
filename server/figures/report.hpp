#pragma once

#include <string>

#include "storage/store.hpp"

namespace firn::figures {

/// A study as one HTML page, whatever state it is in. A fit or figure that its runs do not allow is replaced
/// by the reason. Throws NotFound, and as run_gnuplot does.
std::string report(storage::Store& store, const std::string& study);

}  // namespace firn::figures
