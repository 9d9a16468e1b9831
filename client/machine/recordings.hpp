#pragma once

// The single tests in a machine's export.

#include "client/machine/channels.hpp"
#include "common/value.hpp"

namespace firn::client {

struct Recording {
  std::string name;
  /// In SI and with the machine's signs, all of one length.
  std::map<Role, std::vector<double>> readings;
  std::map<Role, std::string> titles;
  std::vector<std::string> unused;  // the titles of its other columns
  /// What the file says of the specimen besides: each is a header with its number in that header's unit.
  std::vector<std::pair<model::Header, double>> details;
};

/// At least one. Throws std::invalid_argument, which names the file.
std::vector<Recording> read_recordings(const std::filesystem::path& file, const Choices& choices,
                                       const formats::ReadOptions& options);

}  // namespace firn::client
