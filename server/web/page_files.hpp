#pragma once

#include <string_view>

namespace firn::web {

/// A file of server/web/page, as the build embedded it; empty if there is none of that name.
std::string_view page_file(std::string_view name);

}  // namespace firn::web
