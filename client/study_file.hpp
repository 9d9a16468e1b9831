#pragma once

#include <filesystem>

#include "formats/array.hpp"
#include "formats/study/toml.hpp"

// Study files, with the files that they name. A study that cannot be read throws std::invalid_argument. Any
// other error is gathered, and leaves its setting without values.
namespace firn::client {

using formats::StudyErrors;

/// Reads a study in any common encoding, and the maps, samples, parts and measurements that it names.
v1::SubmitRequest read_study(const std::filesystem::path& file, const formats::ReadOptions& options,
                             StudyErrors& errors);

/// Reads those of them that the request does not have yet. Their paths start at `folder`.
void add_named_files(v1::SubmitRequest& request, const std::filesystem::path& folder,
                     const formats::ReadOptions& options, StudyErrors& errors);

/// Throws std::invalid_argument for a value that a float cannot hold.
v1::Array to_wire(const formats::Array& array, const std::string& name);

}  // namespace firn::client
