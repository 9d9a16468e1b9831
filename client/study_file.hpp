#pragma once

#include <filesystem>

#include "client/study_errors.hpp"
#include "firn/v1/studies.pb.h"
#include "formats/array.hpp"

// Study files. The client checks their shape; the server checks their parameters. A file that cannot be
// read throws std::invalid_argument. Any other error is gathered, and leaves its setting without values.
namespace firn::client {

/// `text` is UTF-8; `file` is for messages, and names a study that does not name itself.
v1::Study parse_study(const std::string& text, const std::filesystem::path& file, StudyErrors& errors);

/// Reads a study in any common encoding, and the maps and samples that it names.
v1::SubmitRequest read_study(const std::filesystem::path& file, const formats::ReadOptions& options,
                             StudyErrors& errors);

/// Throws std::invalid_argument for a value that a float cannot hold.
v1::Array to_wire(const formats::Array& array, const std::string& name);

}  // namespace firn::client
