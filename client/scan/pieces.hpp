#pragma once

#include <filesystem>

#include "client/scan/stiffness.hpp"

// A study that breaks pieces of a scan, and random fields of their size among which `firn match` chooses. Bad
// input throws std::invalid_argument.
namespace firn::client {

struct PieceFlags {
  std::string study, tensile_strength;
  int side = 0, count = 0;  // zero if they are not given
};

struct PiecePlan {
  std::filesystem::path study, folder;
  std::optional<double> youngs_modulus, tensile_strength;
  double poissons_ratio;  // not a number for that of bonds alone
  int side, count;
};

/// Nothing without --study. It checks all that it can before the scan is read.
std::optional<PiecePlan> plan_pieces(const PieceFlags& flags, const StiffnessFlags& solid,
                                     const ScanPlan& scan);

/// Writes the pieces and their study, and returns what must be said of them.
std::vector<std::string> write_pieces(const ScanSurvey& survey, const PiecePlan& plan);

}  // namespace firn::client
