#pragma once

#include "client/session.hpp"

namespace firn::client {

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
