#pragma once

// Puts files on disk. Every writer in this library goes through write_file.

#include <filesystem>
#include <string>
#include <string_view>

namespace firn::formats {

/// Replaces the file at `path`, or the one that it links to, through a temporary file beside it: a failure
/// leaves the old content. A device or pipe, such as /dev/stdout, is written straight.
/// Throws std::invalid_argument for a bad path (no such directory, no permission) and std::runtime_error
/// for a failed write (a full disk).
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// One path component of at most 100 ASCII characters that is neither hidden nor taken for an option.
/// Short text of letters, digits, '_', '-' and '.' stays as it is; other text gets '+' and a 64-bit hash,
/// so that different texts get different names.
std::string safe_file_name(std::string_view text);

}  // namespace firn::formats
