#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace firn::figures {

/// Any text as a gnuplot string that means just that text, on one line.
std::string gnuplot_string(std::string_view text);

/// Runs a script with no shell and none of the user's settings, and returns what it writes. `scratch` is an
/// empty directory but for the script's data. Throws std::runtime_error if gnuplot is missing, fails or takes
/// over two minutes.
std::string run_gnuplot(const std::string& script, const std::filesystem::path& scratch);

}  // namespace firn::figures
