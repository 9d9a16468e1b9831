#pragma once

#include <cmath>

#include "client/scan/survey.hpp"
#include "model/solver/linear/voxel_moduli.hpp"

namespace firn::client {

struct StiffnessFlags {
  bool wanted = false;
  std::string youngs_modulus;
  double poissons_ratio = NAN;  // if it is not given
  int threads = 0;
};

/// The solid's constants, checked before the scan is read.
struct StiffnessPlan {
  std::optional<double> youngs_modulus;
  double poissons_ratio;
  int threads;
};

struct ScanStiffness {
  StiffnessPlan plan;
  model::VoxelModuli shares;

  /// Nothing along an axis that carries no load.
  std::optional<double> share(int axis) const {
    return shares.moduli[axis] > 0 ? std::optional(shares.moduli[axis]) : std::nullopt;
  }
};

/// Nothing if the flag is not given. Throws std::invalid_argument.
std::optional<double> stress_from(const std::string& flag, const std::string& text);

/// Nothing without --stiffness. Throws std::invalid_argument, also for a scan that would not fit in memory.
std::optional<StiffnessPlan> plan_stiffness(const StiffnessFlags& flags, const ScanPlan& scan,
                                            bool with_study, const formats::ReadOptions& options);

/// Reports its headway.
ScanStiffness measure_stiffness(const ScanSurvey& survey, const StiffnessPlan& plan);

/// What undermines those moduli as the material's.
std::vector<std::string> stiffness_warnings(const ScanSurvey& survey, const ScanStiffness& stiffness);

}  // namespace firn::client
