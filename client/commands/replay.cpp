#include <fmt/core.h>

#include <cmath>
#include <iostream>

#include "client/commands/commands.hpp"
#include "client/destination.hpp"
#include "client/exports.hpp"
#include "client/helper_program.hpp"
#include "client/tasks.hpp"
#include "client/text_table.hpp"
#include "client/waiting.hpp"
#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "formats/output.hpp"
#include "model/runs/devices.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/faults.hpp"
#include "model/runs/results.hpp"
#include "model/solver/loading/turning.hpp"

namespace firn::client {
namespace {

struct ReplayArguments {
  std::int64_t run = 0;
  int frames = 50;
  LocalMeans means;
  bool even = false, without_stress = false;
  Folder folder;
};

// Most of a dynamic run is elastic, and nothing to look at, so that part gets only a fifth of the frames. A
// head start has left little of it.
void choose_frames(v1::Task& task, const Record& summary, const v1::Curve& curve,
                   const ReplayArguments& arguments) {
  constexpr double elastic_frames = 0.2;
  double elastic = elastic_frames;
  if (!arguments.even && !curve.strain().empty() && summary.has("time_step") && !summary.has("time_offset") &&
      summary.has("first_damage_stress") && summary.number_or("modulus", 0) > 0) {
    const double strain = summary.number("first_damage_stress") / summary.number("modulus");
    elastic = std::clamp(strain / *curve.strain().rbegin(), elastic_frames, 0.95);
  }
  for (int frame = 0; frame < arguments.frames; ++frame) {
    const double at = 1.0 * frame / (arguments.frames - 1);
    const double share = at < elastic_frames ? at / elastic_frames * elastic
                                             : 1 - (1 - at) / (1 - elastic_frames) * (1 - elastic);
    task.add_frame_steps(std::llround(share * (summary.number("steps") - 1)));
  }
}

std::string device_of(const Record& run) { return run.has("device") ? run.text("device") : "the processor"; }

int compare(const Common& common, const Record& stored, const Record& replayed) {
  const double before = stored.number_or("peak_stress", 0), now = replayed.number_or("peak_stress", 0);
  // A run with a load path but no peak has only its damage to show.
  const bool by_damage = !stored.has("peak_stress") && !model::is_disconnected(stored["outcome"]);
  const bool elastic = model::is_elastic(stored["outcome"]);
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(b); };
  const bool reproduced = elastic ? agree(replayed.number_or("modulus", 0), stored.number_or("modulus", 0))
                          : by_damage ? stored["broken_bonds"] == replayed["broken_bonds"]
                                      : agree(now, before);
  if (common.format() != Format::table) {
    print({{"stored_peak_stress", stored["peak_stress"]},
           {"peak_stress", replayed["peak_stress"]},
           {"reproduced", reproduced}},
          common.format(), {Record{{"stored_device", stored["device"]}, {"device", replayed["device"]}}});
  }
  if (reproduced) {
    say(replayed.has("peak_stress")
            ? fmt::format("The peak stress, {} kPa, is the stored one {}.", rounded_text(now / 1e3, 6),
                          now == before ? "exactly" : "to six digits")
        : elastic   ? "The modulus is the stored one."
        : by_damage ? "As many bonds broke as in the stored run."
                    : "The sample has no load path, so there is only its state at rest.",
        common.format());
    return 0;
  }
  const auto account = [](const Record& run) {
    return run.has("peak_stress") ? "peaked at " + rounded_text(run.number("peak_stress") / 1e3, 8) + " kPa"
           : model::is_elastic(run["outcome"])
               ? "had a modulus of " + model::stress_text(run.number_or("modulus", 0), 8)
           : model::is_disconnected(run["outcome"]) ? "found no load path"
                                                    : "broke " + to_text(run["broken_bonds"]) + " bonds";
  };
  std::cerr << fmt::format(
      "firn: the replay {}, but the stored run {}, so these frames do not show that run; {}\n",
      account(replayed), account(stored),
      model::tells_of_a_fault(to_text(stored["warnings"]))
          ? "an earlier Firn got it wrong, so run its study again"
      : stored["device"] != replayed["device"]
          ? (stored.has("device") ? "replay it with --gpu on " + device_of(stored)
                                  : "replay it without --gpu")
      : stored.has("device") ? "replay it with the build of Firn and the driver that computed it"
                             : "replay it with the build of Firn that computed it");
  return 1;
}

int replay(const Common& common, const ReplayArguments& arguments) {
  v1::StoredRun stored;
  v1::Task task;
  {
    Session session(common);
    stored = session.api().run(arguments.run, false);
    task = task_for(session.api(), stored.spec());
  }
  if (stored.state() != "done")
    throw std::invalid_argument(
        fmt::format("run {} is {}; only a run that is done can be replayed", arguments.run, stored.state()));
  const Record summary = rpc::from_wire(stored.result().summary());
  // The first release's static solve could run on past this limit.
  v1::Value& max_steps = task.mutable_spec()->mutable_settings()->at("max_steps");
  max_steps.set_number(std::max(max_steps.number(), summary.number("steps")));
  // The frames of a try that was given up must not be among them.
  if (summary["fell_back"] == Value(true)) task.mutable_spec()->mutable_settings()->erase("stepping");
  if (summary.has("method") && summary.text("method").find(model::after_turning) != std::string::npos)
    task.mutable_spec()->mutable_settings()->erase("linear_bonds");
  task.set_as_first_release(!summary.has("solver_revision"));
  task.set_with_initial_damage(true);
  task.set_with_stress(!arguments.without_stress);
  choose_frames(task, summary, stored.result().curve(), arguments);
  Record planned;
  if (!arguments.means.gpu.empty()) {
    const Record settings = model::with_earlier_values(rpc::from_wire(task.spec().settings()));
    model::require_suits_devices(settings);
    planned.set("device", measure_speed(arguments.means).device_name);
  }
  const std::filesystem::path folder = arguments.folder.make(fmt::format("run-{}-replay", arguments.run));
  const double seconds = summary.number_or("wall_time", 0);
  std::cerr << fmt::format("Computing run {} again; it took {}.\n", arguments.run,
                           summary.has("device")
                               ? duration_text(seconds) + " on its device"
                               : duration_text(seconds * summary.number_or("threads", 1)) + " of one core");
  if (summary["device"] != planned["device"]) {
    std::cerr << printable(fmt::format(
                     "note: the run was computed on {}, and this replay uses {}, which rounds differently",
                     device_of(summary), device_of(planned)))
              << "\n";
  }

  v1::Frame material;
  Record replayed;
  std::vector<formats::Frame> frames;
  std::string table = "file,step,time," + curve_header(false) + "\n";
  const auto values = [](const v1::Array& array) {
    return std::span(array.values().data(), array.values_size());
  };
  std::atomic<std::int64_t> written = 0;
  std::optional<Waiting> waiting(std::in_place, "replaying", [&] {
    return Headway{"computing frames", written, arguments.frames};
  });
  TaskWorker(arguments.means).run(task, [&](const v1::Frame& frame) {
    if (frame.has_result()) replayed = rpc::from_wire(frame.result().summary());
    if (frame.fields().contains("modulus")) material = frame;
    if (!frame.fields().contains("damage")) return;
    // Quasi-static loading has no time, so steps stand in for it.
    frames.push_back({frame.point().time_size() > 0
                          ? frame.point().time(0)
                          : static_cast<double>(frame.step()) * summary.number_or("time_step", 1) +
                                (frame.step() > 0 ? summary.number_or("time_offset", 0) : 0),
                      fmt::format("frame-{:04}.vti", frames.size())});
    std::vector<formats::PointArray> arrays{
        {"damage", 1, values(frame.fields().at("damage"))},
        {"displacement", 3, values(frame.fields().at("displacement"))},
        {"modulus_factor", 1, values(material.fields().at("modulus"))},
        {"initial_damage", 1, values(material.fields().at("initial_damage"))}};
    if (frame.fields().contains("shear_damage"))
      arrays.push_back({"shear_damage", 1, values(frame.fields().at("shear_damage"))});
    for (const v1::Frame* one : {&frame, &std::as_const(material)})
      std::ranges::copy(value_arrays(*one), std::back_inserter(arrays));
    formats::write_vti(folder / frames.back().file, grid_of(task.spec()), arrays);
    ++written;
    table += fmt::format("{},{},{},{}\n", frames.back().file, frame.step(), frames.back().time,
                         curve_cells(rpc::from_wire(frame.point()), 0, false));
  });
  waiting.reset();
  formats::write_pvd(folder / "replay.pvd", frames);
  formats::write_file(folder / "frames.csv", table);
  say("Wrote " + counted(std::ssize(frames), "frame") + "; open " + (folder / "replay.pvd").string() +
          " in ParaView.",
      common.format());
  return compare(common, summary, replayed);
}

}  // namespace

void add_replay(Command firn, const Common& common) {
  Command command = firn.subcommand(
      "replay", "Compute a stored run again here, as frames of displacement, damage and stress for ParaView");
  auto& arguments = command.keep<ReplayArguments>();
  command.option("run", &arguments.run, "Its number, as 'firn results' shows it")
      .value_name("RUN")
      .required();
  arguments.folder.declare(command, "run-RUN-replay");
  command.option("--frames", &arguments.frames, "How many at most [50]").between(2, 10000);
  command.flag("--even", &arguments.even, "Space them evenly, instead of mostly after the first damage");
  command.flag("--no-stress", &arguments.without_stress,
               "Leave out the stress and strain, which are most of a frame");
  arguments.means.declare(command, "");
  command.action([&] { return replay(common, arguments); });
}

}  // namespace firn::client
