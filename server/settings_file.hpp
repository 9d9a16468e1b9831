#pragma once

#include <string>

#include "common/command_line.hpp"

namespace firn::server {

/// The TOML file of `--config`, whose keys are the program's own options: `max_runs` is `--max-runs`, a
/// section `[slurm]` is the flag `--slurm`, and `cores` in it is `--slurm-cores`. The command line and the
/// environment go before the file. Paths are relative to it.
class SettingsFile {
 public:
  void declare(Command& command);
  /// Call first in the program's action. Throws std::invalid_argument with the file and line.
  void apply() const;

 private:
  std::string path_;
};

}  // namespace firn::server
