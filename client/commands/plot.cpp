#include <sstream>

#include <cmath>
#include <fstream>
#include "client/commands/commands.hpp"
#include "client/data_source.hpp"
#include "client/destination.hpp"
#include "client/questions.hpp"
#include "client/submission.hpp"
#include "common/laws/law.hpp"
#include "common/lists.hpp"
#include "common/rpc/wire.hpp"
#include "firn/v1/documents.pb.h"
#include "formats/output.hpp"
#include "model/runs/node_arrays.hpp"

namespace firn::client {
namespace {

// Options that are text go straight into the request.
struct PlotArguments {
  v1::PlotRequest request;
  DataArguments data;
  std::string output, study_file;
  std::vector<std::string> by, panels, models, runs;
  bool numbers = false, points = false, geometry = false;
  PredictArguments prediction;
  CalibrateArguments calibration;
  MachineArguments machine;
  double width = 0, smallest = NAN;
  int dpi = 0, columns = 0, limit = 0, resamples = -1;
};

v1::PlotRequest request_of(const Common& common, const PlotArguments& arguments) {
  v1::PlotRequest request = arguments.request;
  if (request.kind() == "prediction") *request.mutable_prediction() = arguments.prediction.request(common);
  if (request.kind() == "calibration") {
    *request.mutable_calibration() = arguments.calibration.request(common);
    request.mutable_data()->Swap(request.mutable_calibration()->mutable_data());
  } else if (!arguments.study_file.empty()) {
    *request.mutable_study() = read_whole_study(common, arguments.study_file);
    request.mutable_data()->mutable_where()->Add(arguments.data.where.begin(), arguments.data.where.end());
  } else if (request.kind() == "envelope" && !arguments.data.studies.empty() && !arguments.data.csv.empty()) {
    DataArguments measured = arguments.data;
    *request.mutable_data() = DataArguments{.studies = std::exchange(measured.studies, {}),
                                            .where = std::exchange(measured.where, {})}
                                  .source(common);
    *request.mutable_measured() = measured.source(common);
  } else if (arguments.runs.empty()) {
    *request.mutable_data() = arguments.data.source(common);
  } else if (!arguments.data.where.empty() ||
             (!arguments.data.studies.empty() && request.kind() != "stress" && request.kind() != "events")) {
    throw std::invalid_argument("--run needs no study and no --where; give one or the other");
  } else {
    request.mutable_data()->mutable_studies()->Add(arguments.data.studies.begin(),
                                                   arguments.data.studies.end());
  }
  if (!std::isnan(arguments.smallest)) request.set_smallest(arguments.smallest);
  if (const auto curves = arguments.machine.curves(common, "--measured")) *request.mutable_curves() = *curves;
  for (const std::string& run : split_at_commas(arguments.runs)) {
    if (run.empty() || run.size() > 18 || run.find_first_not_of("0123456789") != std::string::npos)
      throw std::invalid_argument("--run takes the numbers that 'firn results' shows, not '" + run + "'");
    request.add_runs(std::stoll(run));
  }
  for (const std::string& name : split_at_commas(arguments.by)) request.add_by(name);
  for (const std::string& name : split_at_commas(arguments.panels)) request.add_panels(name);
  request.mutable_models()->Add(arguments.models.begin(), arguments.models.end());
  if (!arguments.output.empty()) request.set_format(figure_format_of(arguments.output, "--output"));
  if (arguments.resamples >= 0) request.set_resamples(arguments.resamples);
  request.set_with_numbers(arguments.numbers);
  request.set_geometry(arguments.geometry);
  request.set_points(arguments.points);
  request.set_width(arguments.width);
  request.set_dpi(arguments.dpi);
  request.set_columns(arguments.columns);
  request.set_limit(arguments.limit);
  return request;
}

std::string usual_name(const v1::PlotRequest& request, const std::string& kind) {
  const v1::DataSource& data = request.data();
  const std::string subject = !request.runs().empty() ? "run-" + std::to_string(request.runs(0))
                              : request.has_study()   ? request.study().study().name()
                              : data.has_measurements()
                                  ? std::filesystem::path(data.measurements().file()).stem().string()
                                  : data.studies(0);
  const std::string& detail = kind == "parameter" ? request.parameter()
                              : kind == "stress"  ? request.component()
                                                  : request.y();
  return formats::safe_file_name(subject) + "-" + kind +
         (detail.empty() ? "" : "-" + formats::safe_file_name(detail)) + ".svg";
}

// By the columns that only they have.
bool holds_a_figures_numbers(const std::filesystem::path& file) {
  if (!is_regular_file(file)) return false;
  std::string header;
  std::getline(std::ifstream(file), header);
  header.insert(0, ",");
  const auto is_of = [&](const std::string& array) { return header.ends_with(",run,x,y," + array); };
  return std::ranges::any_of(model::node_array_names(true), is_of) ||
         header.find(",x,y,damage,") != std::string::npos || header.ends_with(",x,y,risk") ||
         (header.ends_with(",lower,upper,count") && header.find(",series,") != std::string::npos);
}

int plot(const Common& common, const PlotArguments& arguments) {
  const v1::PlotRequest request = request_of(common, arguments);
  v1::Document figure;
  std::ostringstream numbers;
  TablePrinter printer(Format::csv, numbers);
  Session(common, request.has_study() || request.data().has_measurements() ? Session::IfMissing::use_scratch
                                                                           : Session::IfMissing::refuse)
      .api()
      .plot(request, [&](const v1::Document& page) {
        page.has_numbers() ? printer.add(page.numbers()) : figure.MergeFrom(page);
      });
  const std::string file = arguments.output.empty() ? usual_name(request, figure.kind()) : arguments.output;
  const std::string table = std::filesystem::path(file).replace_extension(".csv");
  std::error_code absent;
  if (arguments.numbers && std::filesystem::equivalent(table, arguments.data.csv, absent))
    throw std::invalid_argument("--data would overwrite your measurements, " + table +
                                "; choose another --output");
  if (arguments.numbers && std::filesystem::exists(table, absent) && !holds_a_figures_numbers(table)) {
    throw std::invalid_argument(
        "--data would overwrite " + table +
        ", which 'firn plot' did not write; choose another --output, or move that file");
  }
  formats::write_file(file, rpc::joined(figure.content()));
  if (arguments.numbers) formats::write_file(table, numbers.view());
  if (common.format() != Format::table) {
    print({{"file", file},
           {"data", arguments.numbers ? Value(table) : Value()},
           {"kind", figure.kind()},
           {"caption", figure.caption()}},
          common.format());
  }
  say("Wrote " + file + (arguments.numbers ? " and " + table : ""), common.format());
  say(figure.caption(), common.format());
  for (const std::string& note : figure.notes()) say("note: " + note, common.format());
  return 0;
}

// What a kind of figure offers. Each has what the one before has.
enum class Page { picture, numbers, panels };

void declare_page(Command& command, PlotArguments& arguments, Page page = Page::panels) {
  command.option("-o,--output", &arguments.output, "A .svg, .png or .pdf file [NAME-KIND.svg]")
      .value_name("FILE");
  if (page >= Page::numbers) {
    command.flag("--data", &arguments.numbers,
                 "Also write the figure's numbers, in SI units, to a .csv file beside it");
  }
  command.option("--title", arguments.request.mutable_title(), "A line above the figure");
  if (page >= Page::panels) {
    command.option("--panels", &arguments.panels, "A panel for each value of these, separated by commas")
        .value_name("AXES");
  }
  command.option("--columns", &arguments.columns, "Panels in a row").between(1, 8);
  command
      .option("--width", &arguments.width,
              "In millimetres; text keeps its size [120, or 180 for several panels]")
      .value_name("MM");
  command.option("--dpi", &arguments.dpi, "Of a PNG [200]");
}

void declare_chart(Command& command, PlotArguments& arguments, const std::string& kind) {
  v1::PlotRequest& request = arguments.request;
  const auto choice = std::ranges::find(inference::laws(), kind, &inference::Law::name);
  const bool distribution = choice != inference::laws().end() && choice->distribution;
  const bool law = choice != inference::laws().end() && !distribution;
  command.option("--by", &arguments.by, "A colour for each value of these").value_name("AXES");
  command.option("--x-scale", request.mutable_x_scale(), "[what suits the values]").one_of({"linear", "log"});
  if (!distribution)
    command.option("--y-scale", request.mutable_y_scale(), "[linear]").one_of({"linear", "log"});
  if (kind == "curves") {
    command
        .option("--x", request.mutable_x(),
                "strain, displacement, opening, gauge_1 to gauge_4, time, lateral_strain or "
                "volumetric_strain [the test's own]")
        .value_name("COLUMN");
    command.option("--y", request.mutable_y(), "stress, load, or any of those [the test's own]")
        .value_name("COLUMN");
    command.option("--limit", &arguments.limit, "Curves of one colour in a panel [10, or 100 in a band]");
    command
        .option("--measured", &arguments.machine.files,
                "A testing machine's exports, to lay over the band of the runs")
        .value_name("FILE")
        .takes_several();
    command.option("--column", &arguments.machine.columns, column_help).value_name("NAME=HEADER");
    arguments.machine.declare(command, "specimen-");
    return;
  }
  if (kind != "weibull" && kind != "envelope")
    command
        .option("--x", request.mutable_x(),
                law || distribution ? "The law's length, if not its own" : "[the axis with the most values]")
        .value_name("COLUMN");
  if (kind != "envelope")
    command.option("--y", request.mutable_y(), "The result [peak_stress]").value_name("COLUMN");
  const bool of_means = kind == "result" || kind == "envelope";
  if (law || of_means) {
    command.option("--bars", request.mutable_bars(), "Standard deviation or standard error [sd]")
        .one_of({"sd", "se"});
    command.flag("--points", &arguments.points, "Also show each run");
  }
  if (of_means) return;
  command
      .option(
          "--model", &arguments.models,
          "A hypothesis, or the name of one in the study; of several, the best is drawn [the study's own]")
      .value_name("SPEC");
  if (!distribution)
    command.option("--errors", request.mutable_errors(), "As in 'firn fit'").one_of({"absolute", "relative"});
  command.option("--bootstrap", &arguments.resamples, "Resamples [1000, or 0 for over 5,000 runs]")
      .between(0, 100000);
  if (kind == "irwin" || kind == "parameter")
    command.flag("--geometry", &arguments.geometry, "As in 'firn fit'");
  if (kind != "parameter") return;
  command
      .option("--parameter", request.mutable_parameter(), "Such as Kc, a0, L0 or shape [the one that varies]")
      .value_name("NAME");
  command.option("--law", request.mutable_law(), "[the parameter's, or the study's]")
      .one_of(inference::law_names());
}

void declare_map(Command& command, PlotArguments& arguments, const std::string& kind) {
  const bool gallery = kind != "process-zone", of_weakest = kind == "weakest";
  v1::PlotRequest& request = arguments.request;
  command
      .option(
          "--layer", request.mutable_layer(),
          std::string("In 3D, a layer's number from 0, or mean ") + (gallery ? "[the middle one]" : "[mean]"))
      .value_name("N|mean");
  command.option("--limit", &arguments.limit,
                 of_weakest ? "Runs to show [4]"
                 : gallery  ? "Runs to show [12]"
                            : "Runs to average in a panel [500]");
  if (!gallery) {
    command
        .option("--window", request.mutable_window(),
                "How far to show around the tip, such as 20mm [6 horizons]")
        .value_name("LENGTH");
    return;
  }
  if (!of_weakest)
    command.option("--run", &arguments.runs, "Or these runs, by their numbers").value_name("RUNS");
  command.option("--at", request.mutable_at(), "The end of the test, or the peak stress [end]")
      .one_of({"end", "peak"});
  command
      .option("--field", request.mutable_field(),
              std::string("Where to draw the modulus, or the strength if only that varies ") +
                  (of_weakest ? "[beside]" : "[beneath]"))
      .one_of({"beneath", "beside", "none"});
}

void declare_stress(Command& command, PlotArguments& arguments) {
  command.option("--component", arguments.request.mutable_component(), "What to draw [principal_stress]")
      .one_of(model::node_array_names(true));
  command
      .option("--layer", arguments.request.mutable_layer(),
              "In 3D, a layer's number from 0, or mean [the middle one]")
      .value_name("N|mean");
  command.option("--limit", &arguments.limit, "Runs to show [4]");
  command.option("--run", &arguments.runs, "Or these runs, by their numbers").value_name("RUNS");
}

// For a kind without panels.
void finish_kind(Command& command, const char* kind, const Common& common, PlotArguments& arguments) {
  declare_page(command, arguments, Page::numbers);
  command.action([&, kind] {
    arguments.request.set_kind(kind);
    return plot(common, arguments);
  });
}

void add_questions(Command& any, const Common& common, PlotArguments& arguments) {
  Command prediction = any.subcommand(
      "prediction", "Strength against size, on to where it is predicted; or where a part is likely to break");
  arguments.data.declare(prediction);
  arguments.prediction.declare(prediction);
  prediction.option("--y-scale", arguments.request.mutable_y_scale(), "[linear]").one_of({"linear", "log"});
  Command calibration =
      any.subcommand("calibration", "The values of the free parameters that fit your measurements");
  arguments.calibration.declare(calibration, "specimen-");
  calibration.option("--x", arguments.request.mutable_x(), "[the first free parameter]")
      .value_name("PARAMETER");
  calibration.option("--y", arguments.request.mutable_y(), "[the second]").value_name("PARAMETER");
  for (auto [command, kind] : {std::pair(prediction, "prediction"), {calibration, "calibration"}})
    finish_kind(command, kind, common, arguments);
}

void add_events(Command& any, const Common& common, PlotArguments& arguments) {
  Command record = any.subcommand("events", "A run's bursts of damage, as in a record of acoustic emission");
  record.option("studies", &arguments.data.studies, "Studies, whose runs are pooled").value_name("NAME");
  declare_where(record, &arguments.data.where);
  record.option("--run", &arguments.runs, "Or these runs, by their numbers").value_name("RUNS");
  record.option("--limit", &arguments.limit, "Runs to show [1]");
  record.option("--y", arguments.request.mutable_y(), "An event's size [energy]").one_of({"bonds", "energy"});
  Command sizes =
      any.subcommand("avalanches", "The distribution of the sizes of those bursts, with its fitted law");
  arguments.data.declare(sizes);
  sizes.option("--y", arguments.request.mutable_y(), "An event's size [bonds]").value_name("COLUMN");
  sizes.option("--smallest", &arguments.smallest,
               "The least size, in SI [the least from which the law fits]");
  for (auto [command, kind] : {std::pair(record, "events"), {sizes, "avalanches"}})
    finish_kind(command, kind, common, arguments);
}

void add_specimen(Command& any, const Common& common, PlotArguments& arguments) {
  Command command =
      any.subcommand("specimen", "A study's shape, supports, loads and gauges, before anything is solved");
  command.option("study", &arguments.study_file, "A study file").value_name("STUDY.toml").required();
  declare_where(command, &arguments.data.where);
  declare_page(command, arguments, Page::picture);
  command
      .option("--layer", arguments.request.mutable_layer(), "In 3D, a layer's number from 0 [the middle one]")
      .value_name("N");
  command.option("--limit", &arguments.limit, "Different specimens to show [6]");
  command.action([&] {
    arguments.request.set_kind("specimen");
    return plot(common, arguments);
  });
}

}  // namespace

void add_plot(Command firn, const Common& common) {
  std::vector<std::pair<std::string, std::string>> kinds = {
      {"curves", "Stress against strain, or a beam's load against its deflection, in panels by parameter"},
      {"result", "Any result against any axis, with error bars"},

      {"parameter", "A fitted parameter against an axis, with intervals"},
      {"envelope",
       "Strength against confining pressure, with Mohr's circles; or a layer's against its normal stress"},
      {"damage", "Cracks, singly or as a gallery, with the notch, the supports and the modulus"},
      {"weakest", "The field and the crack of the weakest samples"},
      {"stress", "Stress or strain in single runs, just before their first damage"},
      {"process-zone",
       "Damage around the notch's tip at the peak, averaged over realizations and mirror images"}};
  for (const inference::Law& law : inference::laws()) kinds.emplace_back(law.name, law.figure);
  Command any = firn.subcommand(
      "plot", "Draw a figure as SVG, PNG or PDF; without a kind, the one that suits the study");
  auto& arguments = any.keep<PlotArguments>();
  arguments.data.declare(any);
  declare_page(any, arguments);
  any.action([&] { return plot(common, arguments); });
  for (const auto& [name, help] : kinds) {
    const std::string kind = name;
    Command command = any.subcommand(kind, help);
    const bool map = kind == "damage" || kind == "weakest" || kind == "process-zone";
    if (map || kind == "stress" || kind == "curves" || kind == "envelope") {
      command.option("studies", &arguments.data.studies, "Studies, whose runs are pooled").value_name("NAME");
      if (kind == "envelope")
        arguments.data.declare_file(
            command, "Or also your own triaxial tests, with their confining_pressure and peak_stress");
      declare_where(command, &arguments.data.where);
    } else {
      arguments.data.declare(command);
    }
    declare_page(command, arguments);
    kind == "stress" ? declare_stress(command, arguments)
    : map            ? declare_map(command, arguments, kind)
                     : declare_chart(command, arguments, kind);
    command.action([&, kind] {
      arguments.request.set_kind(kind);
      return plot(common, arguments);
    });
  }
  add_questions(any, common, arguments);
  add_events(any, common, arguments);
  add_specimen(any, common, arguments);
}

}  // namespace firn::client
