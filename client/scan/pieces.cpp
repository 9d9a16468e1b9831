#include "client/scan/pieces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "client/destination.hpp"
#include "common/format.hpp"
#include "formats/npy.hpp"
#include "formats/output.hpp"
#include "formats/study/disorder_lines.hpp"
#include "model/parameters/units.hpp"

namespace firn::client {
namespace {

// With fewer, the scatter of their strengths is too uncertain to match.
constexpr int least_pieces = 8, usual_pieces = 24;
// A piece of a few horizons would be mostly grips and faces.
constexpr int least_side = 24, cells_a_horizon = 3;
constexpr double stand_in_modulus = 1e9, stand_in_strength = 1e7;

struct Division {
  field::Voxels piece, counts;

  int total() const { return counts[0] * counts[1] * counts[2]; }
};

Division divide(const ScanSurvey& survey, int side) {
  const VoxelSize& voxel = survey.plan.voxel;
  Division division{voxel.window(side * voxel.sides[0], survey.counts())};
  for (int a = 0; a < 3; ++a) division.counts[a] = std::min(1000, survey.counts()[a] / division.piece[a]);
  return division;
}

// Twelve windows if the scan has enough such pieces, and they break within minutes.
Division chosen_division(const ScanSurvey& survey, const PiecePlan& plan) {
  constexpr int usual_windows = 12, most_in_2d = 256, most_in_3d = 64;
  int side = plan.side > 0 ? plan.side
                           : std::clamp(usual_windows * survey.chosen()->window[0], least_side,
                                        survey.dimensions() == 2 ? most_in_2d : most_in_3d);
  while (plan.side == 0 && side > least_side && divide(survey, side).total() < least_pieces) --side;
  const Division division = divide(survey, side);
  if (division.total() >= least_pieces) return division;
  throw std::invalid_argument(
      fmt::format("the scan has room for {} of {} voxels, and a study needs {}; use a larger scan{}",
                  counted(division.total(), "piece"), sides_text(division.piece, survey.counts()),
                  least_pieces, side > least_side ? ", or a smaller --piece" : ""));
}

// Spread evenly from the most porous to the densest, so that a few stand for the whole scan.
std::vector<int> chosen_pieces(const ScanSurvey& survey, const Division& division, int count) {
  std::array<field::Extents, 3> extents;
  for (int a = 0; a < 3; ++a) {
    for (int i = 0; i < division.counts[a]; ++i)
      extents[a].push_back({i * division.piece[a], (i + 1) * division.piece[a]});
  }
  const std::vector<float> shares = field::solid_shares(survey.solid, extents).values;
  std::vector<int> ranked(shares.size()), chosen(count);
  std::iota(ranked.begin(), ranked.end(), 0);
  std::ranges::stable_sort(ranked, {}, [&](int piece) { return shares[piece]; });
  for (std::size_t i = 0; i < chosen.size(); ++i)
    chosen[i] = ranked[(2 * i + 1) * ranked.size() / (2 * chosen.size())];
  return chosen;
}

void write_piece(const ScanSurvey& survey, const Division& division, int number,
                 const std::filesystem::path& file) {
  std::array<field::Extents, 3> voxels;
  for (int a = 0; a < 3; number /= division.counts[a++]) {
    const int first = number % division.counts[a] * division.piece[a];
    for (int at = first; at < first + division.piece[a]; ++at) voxels[a].push_back({at, at + 1});
  }
  const field::Map map = field::solid_shares(survey.solid, voxels);
  if (std::ranges::max(map.values) == 0)
    throw std::invalid_argument(
        "a piece has no solid at all; leave out the air with --crop, or choose a larger --piece");
  formats::write_npy(file, {map.counts.rend() - survey.dimensions(), map.counts.rend()}, map.values);
}

std::string quoted_length(double metres) { return fmt::format("\"{:.9g} mm\"", metres * 1e3); }

std::string shared_lines(const ScanSurvey& survey, const PiecePlan& plan, const Division& division) {
  std::string text = fmt::format("dimensions = {}\n", survey.dimensions());
  for (int a = 0; a < survey.dimensions(); ++a)
    text += fmt::format("{} = {}\n", std::array{"width", "height", "thickness"}[a],
                        quoted_length(division.piece[a] * survey.plan.voxel.sides[a]));
  text += fmt::format(
      "loading = \"quasi-static\"\n# Of the solid between the pores.\nyoungs_modulus = "
      "\"{}\"\ntensile_strength = \"{}\"\n",
      model::stress_text(plan.youngs_modulus.value_or(stand_in_modulus), 6),
      model::stress_text(plan.tensile_strength.value_or(stand_in_strength), 6));
  return std::isnan(plan.poissons_ratio) ? text
                                         : text + fmt::format("poissons_ratio = {}\n", plan.poissons_ratio);
}

std::string trial_lines(const ScanSurvey& survey, const Division& division) {
  // A field of fewer horizons is mostly grips.
  constexpr double least_horizons = 8;
  const field::WindowStatistics& window = *survey.chosen();
  std::vector<std::string> exponents;
  for (const double alpha : {0.1, 0.25, 0.45, 0.7, 1.0, 1.4}) {
    constexpr double most_exponent = 10;
    const std::string exponent = rounded_text(std::min(most_exponent, alpha / window.field.alpha.value), 2);
    if (std::ranges::count(exponents, exponent) == 0) exponents.push_back(exponent);
  }
  return fmt::format("horizon = {}\n{}\nmodulus_exponent = [{}]\n",
                     quoted_length(std::min(survey.side_of(window),
                                            division.piece[0] * survey.plan.voxel.sides[0] / least_horizons)),
                     fmt::join(model::disorder_lines(window.field, model::density), "\n"),
                     fmt::join(exponents, ", "));
}

}  // namespace

std::optional<PiecePlan> plan_pieces(const PieceFlags& flags, const StiffnessFlags& solid,
                                     const ScanPlan& scan) {
  if (flags.study.empty()) {
    if (!flags.tensile_strength.empty() || flags.side > 0 || flags.count > 0)
      throw std::invalid_argument("--tensile-strength, --piece and --pieces are for --study; add it");
    return std::nullopt;
  }
  if (!scan.voxel.known)
    throw std::invalid_argument("a study needs lengths; give the scan's --voxel-size, such as 3um");
  const std::filesystem::path study = flags.study;
  if (study.extension() != ".toml")
    throw std::invalid_argument("--study needs a file's name that ends in .toml");
  PiecePlan plan{study,
                 folder_of(study) / (study.stem().string() + "-pieces"),
                 stress_from("--youngs-modulus", solid.youngs_modulus),
                 stress_from("--tensile-strength", flags.tensile_strength),
                 solid.poissons_ratio,
                 flags.side,
                 flags.count > 0 ? flags.count : usual_pieces};
  for (const std::filesystem::path& path : {plan.study, plan.folder}) {
    if (exists(path))
      throw std::invalid_argument(path.string() + " exists already; remove it, or give --study another name");
  }
  return plan;
}

std::vector<std::string> write_pieces(const ScanSurvey& survey, const PiecePlan& plan) {
  if (survey.chosen() == nullptr || survey.chosen()->field.length.value == 0)
    throw std::invalid_argument(
        "no window gives a random field to match, so no study was written; choose one with --window");
  const Division division = chosen_division(survey, plan);
  const int count = std::min(plan.count, division.total());
  create_directory(plan.folder);
  try {
    std::string maps;
    for (int i = 0; const int piece : chosen_pieces(survey, division, count)) {
      const std::filesystem::path file = plan.folder.filename() / fmt::format("{}.npy", ++i);
      write_piece(survey, division, piece, plan.folder.parent_path() / file);
      maps += fmt::format("  {},\n", nlohmann::json(file.string()).dump());
    }
    formats::write_file(
        plan.study, fmt::format("# Pieces of a scan, and random fields of the same size, all pulled along y. "
                                "Once it has run, 'firn match' gives\n"
                                "# the field that stands for the scan.\nrealizations = {}\npairing = "
                                "\"common\"\n\n[parameters]\n{}\n"
                                "[[cases]]  # the pieces, with a node in each voxel\nhorizon = {}\nm = "
                                "{}\nmodulus_map = [\n{}]\n\n"
                                "[[cases]]  # the scan's density, which the modulus and the strength follow "
                                "to one of these powers\n{}",
                                survey.dimensions() == 2 ? 100 : 40, shared_lines(survey, plan, division),
                                quoted_length(cells_a_horizon * survey.plan.voxel.sides[0]), cells_a_horizon,
                                maps, trial_lines(survey, division)));
  } catch (const std::exception&) {
    remove_all(plan.folder);
    throw;
  }
  std::vector<std::string> lines{
      fmt::format("Wrote {} and {} of {} voxels. Next: 'firn run' that file, and then 'firn match {}'",
                  plan.study.string(), counted(count, "piece"), sides_text(division.piece, survey.counts()),
                  plan.study.stem().string())};
  if (!plan.youngs_modulus || !plan.tensile_strength) {
    lines.emplace_back(
        "warning: without --youngs-modulus or --tensile-strength, the study has 1 GPa or 10 MPa for the "
        "solid: put your own there, since the matched field's are in proportion");
  }
  if (count < plan.count)
    lines.push_back(fmt::format("note: the scan has room for only {} such pieces", count));
  return lines;
}

}  // namespace firn::client
