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

/// The file is no machine's export, as far as Firn can tell.
struct NoCurves : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// At least one. Throws NoCurves or another std::invalid_argument, which names the file.
std::vector<Recording> read_recordings(const std::filesystem::path& file, const Choices& choices,
                                       const formats::ReadOptions& options);

}  // namespace firn::client
