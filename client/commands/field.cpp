#include <fmt/format.h>

#include "client/commands/commands.hpp"
#include "client/data_source.hpp"
#include "client/helper_program.hpp"
#include "client/map_file.hpp"
#include "client/study_file.hpp"
#include "client/submission.hpp"
#include "client/tasks.hpp"
#include "model/runs/node_arrays.hpp"

namespace firn::client {
namespace {

struct FieldArguments {
  std::string study, output, property = "modulus";
  std::vector<std::string> where;
  std::int64_t realization = 1;
  std::int64_t run = 0;
  std::string map, pixel_size;
};

v1::Task chosen_task(const Common& common, const FieldArguments& arguments) {
  if (arguments.run != 0) {
    Session session(common);
    return task_for(session.api(), session.api().run(arguments.run, false).spec());
  }
  v1::ResolveRequest request;
  *request.mutable_study() = read_whole_study(common, arguments.study);
  request.mutable_where()->Add(arguments.where.begin(), arguments.where.end());
  request.set_realization(arguments.realization);
  const v1::Resolved resolved = Session(common, Session::IfMissing::use_scratch).api().resolve(request);
  v1::Task task;
  *task.mutable_spec() = resolved.spec();
  for (const v1::FilePage& file : request.study().files())
    (*task.mutable_arrays())[resolved.digests().at(file.path())] = file.array();
  return task;
}

int write_field(const Common& common, const FieldArguments& arguments) {
  if (arguments.study.empty() == (arguments.run == 0)) {
    throw std::invalid_argument("give a study file or --run N, or use 'firn field estimate MAP'");
  }
  check_map_file(arguments.output);
  v1::Task task = chosen_task(common, arguments);
  const auto dimensions = static_cast<int>(task.spec().settings().at("dimensions").number());
  const model::NodeArray& array = model::node_array(arguments.property, dimensions);
  const std::string& name = array.column.name;
  task.set_fields_only(true);
  task.set_with_stress(static_cast<bool>(array.of_state));
  TaskWorker().run(task, [&](const v1::Frame& frame) {
    if (!frame.fields().contains(name))
      throw std::invalid_argument(array.of_state ? frame.notes(0) : lack_of(array));
    const v1::Array& field = frame.fields().at(name);
    const std::vector<int> shape(field.shape().begin(), field.shape().end());
    const std::span<const float> values(field.values().data(), field.values_size());
    write_map(arguments.output, shape, grid_of(task.spec()), array.property ? name + "_factor" : name,
              values);
    const std::string unit = names_of(array.column.dimension).si;
    const std::string what = array.property      ? "factors on the " + name
                             : array.of_material ? "numbers of " + name + "s"
                                                 : fmt::format("values of {}{}, under a nominal stress of {}",
                                                               name, unit.empty() ? "" : " in " + unit,
                                                               model::stress_text(frame.stress(), 6));
    say(fmt::format("Wrote {}: {} {}, {:g} mm apart, row 0 at the bottom", arguments.output,
                    fmt::join(shape, " × "), what, grid_of(task.spec()).spacing[0] * 1e3),
        common.format());
    for (const std::string& note : frame.notes()) say("note: " + note, common.format());
  });
  return 0;
}

int estimate(const Common& common, const FieldArguments& arguments) {
  v1::EstimateRequest request;
  *request.mutable_map() = to_wire(formats::read_map(arguments.map, common.read_options()), arguments.map);
  request.set_pixel_size(arguments.pixel_size);
  print(Session(common, Session::IfMissing::use_scratch).api().estimate_field(request), common.format());
  return 0;
}

}  // namespace

void add_field(Command firn, const Common& common) {
  Command command = firn.subcommand(
      "field",
      "Write a realization's material or its elastic stress to a file, or estimate a map's disorder");
  auto& arguments = command.keep<FieldArguments>();
  command.option("study", &arguments.study, "A study file; --where picks one of its points")
      .value_name("STUDY.toml");
  declare_where(command, &arguments.where);
  command.option("--realization", &arguments.realization, "Which one [1]");
  command.option("--run", &arguments.run, "Or a stored run's number");
  command
      .option(
          "--property", &arguments.property,
          "A property's factors, the phase or the grain, or a stress or strain at the first damage [modulus]")
      .one_of(model::node_array_names());
  command.option("-o,--output", &arguments.output, "A .csv, .npy or .vti file").value_name("FILE");
  command.action([&] { return write_field(common, arguments); });

  Command from_map =
      command.subcommand("estimate", "Estimate alpha and the correlation length of a measured map");
  from_map.option("map", &arguments.map, "A CSV, .xlsx, .npy, PNG or TIFF file, or any other map")
      .value_name("MAP")
      .required();
  from_map.option("--pixel-size,--spacing", &arguments.pixel_size, "The side of a pixel, such as 0.1mm")
      .value_name("LENGTH")
      .required();
  from_map.action([&] { return estimate(common, arguments); });
}

}  // namespace firn::client
