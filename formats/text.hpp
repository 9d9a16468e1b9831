#pragma once

// Users' files as bytes and as text. Like every reader in this library, these functions are thread-safe
// and throw std::invalid_argument, with a message for the user that begins with the file's name.

#include <filesystem>
#include <string>
#include <string_view>

#include "formats/cell.hpp"

namespace firn::formats {

constexpr size_t largest_file = size_t{1} << 30;

/// The whole of a file or pipe, unpacked if need be. Refuses a missing, unreadable or empty one, a directory,
/// and over 1 GiB.
std::string read_bytes(const std::filesystem::path& path);

/// Valid UTF-8 with "\n" line ends, no byte-order mark and no trailing Ctrl-Z or NULs. `bytes` may be
/// UTF-8, UTF-16 or UTF-32, with or without a mark; anything else is taken for Windows-1252, with a note.
/// Refuses binary and blank files. `name` is for messages.
std::string decode_text(std::string_view bytes, std::string_view name, const ReadOptions& options = {});

/// The same for a part of a file, such as a tag. It spares the milliseconds of asking what kind of file it
/// is.
std::string decode_letters(std::string_view bytes, std::string_view name, const ReadOptions& options = {});

/// decode_text of read_bytes.
std::string read_text(const std::filesystem::path& path, const ReadOptions& options = {});

}  // namespace firn::formats
