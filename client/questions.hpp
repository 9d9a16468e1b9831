#pragma once

#include "client/data_source.hpp"
#include "client/machine/arguments.hpp"

// The options that a prediction or a calibration shares with its figure.
namespace firn::client {

struct PredictArguments {
  std::vector<std::string> at, quantiles, specimens;
  std::string x, y, tail, part, flaws;
  bool mean = false;
  double confidence = 0.95;

  void declare(Command& command);
  /// Without its data. Reads the files.
  v1::PredictRequest request(const Common& common) const;
};

struct CalibrateArguments {
  DataArguments sweep, measured;
  MachineArguments machine;
  std::vector<std::string> free;
  std::string y;
  double confidence = 0.95;

  /// See MachineArguments for the prefix.
  void declare(Command& command, const std::string& prefix = "");

  /// Reads the files.
  v1::CalibrateRequest request(const Common& common) const;
};

}  // namespace firn::client
