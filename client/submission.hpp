#pragma once

#include "client/session.hpp"

namespace firn::client {

/// As read_study. If the file has errors, those that only a server can find are thrown with them.
v1::SubmitRequest read_whole_study(const Common& common, const std::string& file);

/// The arguments of the commands that submit a study file.
struct StudyArguments {
  std::string file;
  int priority = no_priority;

  static constexpr int no_priority = std::numeric_limits<int>::min();

  void declare(Command& command);
  /// Also checks it, if a bad study would otherwise leave an empty store behind.
  v1::SubmitRequest read(const Common& common) const;
};

}  // namespace firn::client
