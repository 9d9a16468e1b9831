#include "worker/task.hpp"

#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <unistd.h>

#include <chrono>
#include <set>

#include "common/rpc/wire.hpp"
#include "model/runs/node_arrays.hpp"
#include "model/runs/warnings.hpp"
#include "worker/compute.hpp"

namespace firn::worker {
namespace {

void send(const v1::Frame& frame) {
  if (!google::protobuf::util::SerializeDelimitedToFileDescriptor(frame, STDOUT_FILENO)) {
    throw std::runtime_error("cannot write a frame");
  }
}

void add_field(v1::Frame& frame, const std::string& name, const model::Lattice& lattice,
               const std::vector<float>& values) {
  v1::Array& array = (*frame.mutable_fields())[name];
  if (lattice.dimensions == 3) array.add_shape(lattice.layers);
  array.add_shape(lattice.rows);
  array.add_shape(lattice.columns);
  if (values.size() > lattice.nodes()) array.add_shape(3);
  array.mutable_values()->Add(values.begin(), values.end());
}

void add_stress(v1::Frame& frame, const model::Lattice& lattice, const model::StressField& field) {
  for (const model::NodeArray& array : model::node_arrays()) {
    if (array.of_state && array.least_dimensions <= lattice.dimensions)
      add_field(frame, array.column.name, lattice, array.of_state(field));
  }
}

void add_elastic_stress(v1::Frame& frame, const Record& settings, std::uint64_t seed,
                        const model::MapSource& maps, int threads) {
  try {
    const model::RunResult run = model::solve_run_elastically(settings, seed, maps, threads);
    add_stress(frame, model::lattice_of(settings), run.elastic->field);
    frame.set_strain(run.curve.at("strain").back());
    frame.set_stress(run.curve.at("stress").back());
    for (const std::string& warning : model::stress_warnings(settings)) frame.add_notes(warning);
  } catch (const std::invalid_argument& error) {
    frame.add_notes(error.what());
  }
}

v1::Frame material_frame(const model::Sample& sample, bool with_initial_damage) {
  v1::Frame frame;
  if (with_initial_damage)
    add_field(frame, "initial_damage", sample.lattice, missing_bonds(make_solid(sample)));
  for (const model::NodeArray& array : model::node_arrays()) {
    const std::vector<float> values = array.of_material ? array.of_material(sample) : std::vector<float>();
    if (!values.empty()) add_field(frame, array.column.name, sample.lattice, values);
  }
  return frame;
}

v1::Frame state_frame(const model::Progress& progress, const model::Scales& scales,
                      const model::Lattice& lattice) {
  v1::Frame frame;
  frame.set_step(progress.curve.last().step);
  frame.set_strain(progress.curve.last().strain);
  frame.set_stress(progress.curve.last().stress);
  *frame.mutable_point() = rpc::to_wire(curve_of({progress.curve.last()}, scales));
  const std::vector<double> cells = progress.engine.displacements();
  std::vector<float> metres(3 * lattice.nodes());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    metres[i / lattice.dimensions * 3 + i % lattice.dimensions] =
        static_cast<float>(cells[i] * lattice.spacing);
  }
  add_field(frame, "displacement", lattice, metres);
  const model::Damage damage = progress.damage.now();
  add_field(frame, "damage", lattice, damage.map);
  if (!damage.sheared.empty())
    add_field(frame, "shear_damage", lattice, model::damage_in_shear(model::signed_damage(damage)));
  return frame;
}

void time_trial(const v1::Task& task, const model::MapSource& maps) {
  struct OutOfTime {};
  const auto seconds = [start = std::chrono::steady_clock::now()] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  v1::Frame frame;
  try {
    *frame.mutable_result() = packed(compute(task.spec(), maps, 1, [&](const auto&, const auto&) {
      if (seconds() > task.trial_seconds()) throw OutOfTime();
    }));
  } catch (const OutOfTime&) {
    // It has no result then.
  }
  frame.set_seconds(seconds());
  send(frame);
}

void serve(const v1::Task& task, const model::Means& means) {
  const model::MapSource maps = [&](const std::string& digest) {
    return std::make_shared<const field::Map>(map_from(task.arrays().at(digest)));
  };
  if (task.trial_seconds() > 0) return time_trial(task, maps);
  const Record settings = settings_of(task.spec());
  v1::Frame first =
      material_frame(model::make_sample(settings, task.spec().seed(), maps), task.with_initial_damage());
  if (task.fields_only() && task.with_stress())
    add_elastic_stress(first, settings, task.spec().seed(), maps, means.threads);
  send(std::exchange(first, {}));
  if (task.fields_only()) return;

  const model::Lattice lattice = model::lattice_of(settings);
  std::set<std::int64_t> due(task.frame_steps().begin(), task.frame_steps().end());
  v1::Frame last;
  const model::RunResult run = compute(
      task.spec(), maps, means,
      [&](const model::Progress& progress, const model::Scales& scales) {
        // The iterations of a static solve are steps too, but no states of the sample, so they add no point.
        const std::int64_t step = progress.curve.last().step;
        if (step + 1 != progress.steps || due.empty() || *due.begin() > step) return;
        due.erase(due.begin(), due.upper_bound(step));
        v1::Frame frame = state_frame(progress, scales, lattice);
        if (task.with_stress()) add_stress(frame, lattice, progress.stress());
        send(frame);
      },
      task.as_first_release() ? model::Release::first : model::Release::current);
  *last.mutable_result() = packed(run);
  send(last);
}

}  // namespace

void serve_tasks(const model::Means& means) {
  google::protobuf::io::FileInputStream input(STDIN_FILENO);
  for (v1::Task task;
       google::protobuf::util::ParseDelimitedFromZeroCopyStream(&task, &input, nullptr) && task.has_spec();
       task.Clear()) {
    serve(task, means);
    send({});
  }
  if (input.ByteCount() == 0)
    throw std::invalid_argument(
        "--task is for 'firn field', 'firn export' and 'firn replay'; use those instead");
}

}  // namespace firn::worker
