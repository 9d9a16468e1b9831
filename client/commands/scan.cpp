#include <fmt/format.h>

#include <cmath>

#include "client/commands/commands.hpp"
#include "client/destination.hpp"
#include "client/map_file.hpp"
#include "client/scan/answer.hpp"
#include "client/scan/pieces.hpp"
#include "client/scan/view.hpp"
#include "client/scan/warnings.hpp"
#include "client/waiting.hpp"
#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "formats/output.hpp"

namespace firn::client {
namespace {

struct ScanArguments {
  std::string scan, shape, type, output, figure, property = "density";
  ScanFlags flags;
  StiffnessFlags stiffness;
  PieceFlags pieces;
};

void check_scan_files(const ScanArguments& arguments) {
  if (!arguments.figure.empty()) figure_format_of(arguments.figure, "--figure");
  if (!arguments.output.empty()) {
    check_map_file(arguments.output);
    folder_of(arguments.output);
  }
  for (const std::string& file : {arguments.output, arguments.figure}) {
    std::error_code absent;
    if (std::filesystem::equivalent(file, arguments.scan, absent))
      throw std::invalid_argument(file + " is the scan itself, which would be lost; choose another name");
  }
}

std::array<field::Extents, 3> coarse_cells(const field::Voxels& counts, const field::Voxels& window,
                                           const std::string& file) {
  std::array<field::Extents, 3> cells = field::cells_of(counts, window);
  if (cells[0].size() * cells[1].size() * cells[2].size() > formats::most_array_values)
    throw std::invalid_argument("the map would have over 512³ values; choose a larger --window, or --crop");
  if (file.ends_with(".csv") && cells[2].size() > 1)
    throw std::invalid_argument(
        "a CSV file holds only a 2D map; write a .npy file, or choose a slice with --crop z=0:1");
  return cells;
}

void write_coarse_map(const ScanSurvey& survey, const ScanArguments& arguments, Format format) {
  if (survey.chosen() == nullptr)
    throw std::invalid_argument("no window is usable, so no map was written; choose one with --window");
  field::Map map = field::solid_shares(
      survey.solid, coarse_cells(survey.counts(), survey.chosen()->window, arguments.output));
  const double exponent = arguments.property == "density"            ? 1
                          : arguments.property == "modulus"          ? arguments.flags.modulus_exponent
                          : arguments.property == "tensile_strength" ? arguments.flags.strength_exponent
                                                                     : arguments.flags.stretch_exponent();
  for (float& value : map.values) value = value > 0 ? static_cast<float>(std::pow(value, exponent)) : 0;
  formats::ImageGrid grid{map.counts};
  for (int axis = 0; axis < 3; ++axis) {
    grid.spacing[axis] = survey.plan.voxel.sides[axis] * survey.counts()[axis] / map.counts[axis];
    grid.origin[axis] = grid.spacing[axis] / 2;
  }
  write_map(arguments.output, {map.counts.rend() - field::dimensions_of(map.counts), map.counts.rend()}, grid,
            arguments.property + "_factor", map.values);
  say(fmt::format("Wrote {}: {} factors on the solid's {}, {} apart, row 0 at the bottom", arguments.output,
                  sides_text(map.counts, map.counts), arguments.property,
                  survey.plan.voxel.text(grid.spacing[0])),
      format);
}

void write_scan_figure(const Common& common, const ScanSurvey& survey, const std::string& file) {
  v1::PlotRequest request;
  request.set_kind("scan");
  request.set_format(figure_format_of(file, "--figure"));
  *request.mutable_scan() = view_of(survey);
  std::string content;
  Session(common, Session::IfMissing::use_scratch).api().plot(request, [&](const v1::Document& page) {
    content += rpc::joined(page.content());
  });
  formats::write_file(file, content);
  say("Wrote " + file, common.format());
}

int scan(const Common& common, const ScanArguments& arguments) {
  check_scan_files(arguments);
  formats::ReadOptions options = common.read_options();
  options.shape = arguments.shape;
  options.type = arguments.type;
  const formats::Volume volume = formats::open_volume(arguments.scan, options);
  const ScanPlan plan = plan_scan(volume, arguments.flags, options);
  const std::optional<PiecePlan> to_break = plan_pieces(arguments.pieces, arguments.stiffness, plan);
  const std::optional<StiffnessPlan> to_strain =
      plan_stiffness(arguments.stiffness, plan, to_break.has_value(), options);
  if (plan.window && !arguments.output.empty())
    coarse_cells(plan.box.counts(), *plan.window, arguments.output);
  std::optional<ScanStiffness> stiffness;
  const ScanSurvey survey = [&] {
    const Activity activity([] { return false; });
    const Waiting waiting("reading the scan", [&] { return activity.headway(); });
    ScanSurvey found = survey_scan(volume, plan);
    if (to_strain) stiffness = measure_stiffness(found, *to_strain);
    return found;
  }();
  if (survey.padding) {
    options.tell(fmt::format(
        "{} has a frame of the level {}, which was left out as the scanner's padding. The porosity is of all "
        "that is inside it, and the rest is of the largest box there, of {} voxels; --keep-padding counts "
        "the frame too",
        volume.name, rounded_text(survey.padding->level, 7), sides_text(survey.counts(), survey.counts())));
  }
  std::vector<std::string> warnings = scan_warnings(survey);
  if (stiffness) std::ranges::copy(stiffness_warnings(survey, *stiffness), std::back_inserter(warnings));
  print(scan_answer(survey, arguments.flags, stiffness, warnings), common.format());
  for (const std::string& warning : warnings) say("warning: " + warning, common.format());
  if (!arguments.figure.empty()) write_scan_figure(common, survey, arguments.figure);
  if (!arguments.output.empty()) write_coarse_map(survey, arguments, common.format());
  if (!to_break) return 0;
  for (const std::string& line : write_pieces(survey, *to_break)) say(line, common.format());
  return 0;
}

}  // namespace

void add_scan(Command firn, const Common& common) {
  Command command = firn.subcommand(
      "scan", "Measure a CT scan's porosity and stiffness, and the random field that stands for it");
  auto& arguments = command.keep<ScanArguments>();
  ScanFlags& flags = arguments.flags;
  command
      .option(
          "scan", &arguments.scan,
          "A TIFF stack, a directory of TIFF or PNG slices, a .mhd or NRRD header, a raw volume, or any map")
      .value_name("FILE|DIRECTORY")
      .required();
  command
      .option("--voxel-size", &flags.voxel_size, "Such as 5.3um, or 5um,5um,20um for x, y and z [the file's]")
      .value_name("LENGTH");
  command.option("--threshold", &flags.threshold, "Grey levels over this are solid [otsu]")
      .value_name("otsu|LEVEL");
  command.option("--solid", &flags.solid, "In a scan of labelled phases, those that are solid")
      .value_name("LABEL")
      .takes_several();
  command.flag("--invert", &flags.invert, "The dark phase is the solid");
  command.flag("--keep-padding", &flags.keep_padding,
               "Count an even frame around the sample as a part of it");
  command
      .option("--crop", &flags.crop,
              "The voxels to use, such as x=50:350,y=50:350; from 0, and without the ends")
      .value_name("RANGES");
  command
      .option("--window", &flags.window,
              "The side over which the density is averaged, such as 0.2mm or 32voxels [a series]")
      .value_name("LENGTH");
  command
      .option("--modulus-exponent", &flags.modulus_exponent,
              "The modulus goes as the density to this power [2]")
      .between(0, 10);
  command.option("--strength-exponent", &flags.strength_exponent, "And the strength to this one [1.5]")
      .between(0, 10);
  command.flag("--stiffness", &arguments.stiffness.wanted, "Also compute Young's modulus along each axis");
  command
      .option("--youngs-modulus", &arguments.stiffness.youngs_modulus,
              "The solid's, such as 70GPa [moduli are shares of it]")
      .value_name("STRESS");
  command.option("--poissons-ratio", &arguments.stiffness.poissons_ratio, "The solid's [0.25]")
      .between(0, 0.45);
  command.option("--threads", &arguments.stiffness.threads, "Cores to compute the stiffness with [all]")
      .between(1, 4096);
  command
      .option("--study", &arguments.pieces.study,
              "Write a study that breaks pieces of the scan, for 'firn match'")
      .value_name("FILE.toml");
  command.option("--tensile-strength", &arguments.pieces.tensile_strength, "The solid's, for that study")
      .value_name("STRESS");
  command
      .option("--piece", &arguments.pieces.side,
              "A piece's side in voxels [12 windows, but at most 256, or 64 in 3D]")
      .between(24, 4096);
  command.option("--pieces", &arguments.pieces.count, "How many to break [24]").between(8, 1000);
  command
      .option("--figure", &arguments.figure,
              "Draw a slice, the histogram and the fits, into a .svg, .png or .pdf file")
      .value_name("FILE");
  command
      .option("-o,--output", &arguments.output,
              "Write the coarse map, with a value for each window, to a .npy, .csv or .vti file")
      .value_name("MAP");
  command.option("--property", &arguments.property, "Whose factors that map holds [density]")
      .one_of({"density", "modulus", "critical_stretch", "tensile_strength"});
  command
      .option("--shape", &arguments.shape, "Of a raw volume: columns, rows and slices, such as 400x400x300")
      .value_name("XxYxZ");
  command
      .option("--type", &arguments.type,
              "Of its voxels, such as uint8, uint16, float32, or uint16be if big-endian [by the file's size]")
      .value_name("TYPE");
  command.action([&] { return scan(common, arguments); });
}

}  // namespace firn::client
