#pragma once

#include "client/session.hpp"
#include "firn/v1/analysis.pb.h"

namespace firn::client {

/// The arguments that say how to read a machine's exports.
struct MachineArguments {
  std::vector<std::string> files, columns;
  std::string test, compliance;
  std::map<std::string, std::string> sizes;

  /// All but the files and --column. --width gets the prefix, for a command that has one of its own.
  void declare(Command& command, const std::string& prefix = "");
  /// Without the curves.
  v1::MeasuredCurves request() const;
  /// With them. Nothing without files; any other of these arguments is then refused.
  std::optional<v1::MeasuredCurves> curves(const Common& common, const char* option) const;
};

inline constexpr const char* column_help =
    "Which column is which, such as 'load=Ch 1' or 'opening=Aux 2 (mm)'";

}  // namespace firn::client
