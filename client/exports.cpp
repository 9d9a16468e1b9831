#include "client/exports.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fstream>
#include <set>

#include "client/helper_program.hpp"
#include "client/output.hpp"
#include "client/tasks.hpp"
#include "common/bytes.hpp"
#include "common/rpc/wire.hpp"
#include "formats/npy.hpp"
#include "formats/output.hpp"
#include "model/runs/node_arrays.hpp"
#include "model/runs/results.hpp"
#include "model/runs/scalars_only.hpp"

namespace firn::client {
namespace {

void close(std::ofstream& stream, const std::filesystem::path& file) {
  stream.close();
  if (!stream)
    throw std::runtime_error("cannot write " + file.string() +
                             "; check the disk's space and the permissions");
}

// Adds what must be said of its stress to `notes`.
void write_maps(Api& api, const v1::FinishedRun& run, MapFormats formats, const std::filesystem::path& folder,
                std::map<std::string, std::int64_t>& notes) {
  v1::Task task = task_for(api, run.spec());
  task.set_fields_only(true);
  task.set_with_initial_damage(true);
  task.set_with_stress(!formats.without_stress);
  run_task(task, 0, [&](const v1::Frame& material) {
    const v1::Array& modulus = material.fields().at("modulus");
    std::vector<float> peak, last;
    std::vector<formats::PointArray> arrays;
    if (!has_only_scalars(run)) {
      peak = decompress_floats(rpc::joined(run.result().peak_damage()), modulus.values_size());
      last = decompress_floats(rpc::joined(run.result().final_damage()), modulus.values_size());
      arrays = {{"final_damage", 1, last}, {"peak_damage", 1, peak}};
    }
    // A map's order is arbitrary, and that of a file's arrays must not be.
    std::set<std::string, std::greater<>> properties;
    for (const model::NodeArray& array : model::node_arrays()) {
      if (array.of_material) properties.insert(array.column.name);
    }
    for (const std::string& property : properties) {
      const auto& factors = material.fields().at(property).values();
      if (property == "modulus" || std::count(factors.begin(), factors.end(), 1.0F) < factors.size())
        arrays.push_back({property + "_factor", 1, std::span(factors.data(), factors.size())});
    }
    const auto& initial = material.fields().at("initial_damage").values();
    arrays.push_back({"initial_damage", 1, std::span(initial.data(), initial.size())});
    std::ranges::copy(stress_arrays(material), std::back_inserter(arrays));
    for (const std::string& note : material.notes()) ++notes[note];
    if (formats.vtk)
      formats::write_vti(folder / fmt::format("run-{}.vti", run.run()), grid_of(run.spec()), arrays);
    if (!formats.npy) return;
    for (const formats::PointArray& array : arrays) {
      formats::write_npy(folder / fmt::format("run-{}-{}.npy", run.run(), array.name),
                         {modulus.shape().begin(), modulus.shape().end()}, array.values);
    }
  });
}

std::vector<std::string> curve_names(bool with_time) {
  std::vector<std::string> names = names_of(model::curve_columns());
  if (!with_time) std::erase(names, "time");
  return names;
}

}  // namespace

std::string curve_header(bool with_time) { return fmt::format("{}", fmt::join(curve_names(with_time), ",")); }

std::string curve_cells(const Traces& curve, std::size_t point, bool with_time) {
  std::vector<double> cells;
  for (const std::string& name : curve_names(with_time)) {
    const auto values = curve.find(name);
    cells.push_back(values == curve.end() ? NAN : values->second.at(point));
  }
  return fmt::format("{}", fmt::join(cells, ","));
}

bool has_only_scalars(const v1::FinishedRun& run) {
  return model::has_only_scalars(rpc::from_wire(run.result().summary()));
}

v1::SubmitRequest fetch_study(Api& api, const v1::ExportRequest& request,
                              const std::function<void(const v1::FinishedRun&)>& receive) {
  v1::StudyPage whole;
  api.export_study(request, [&](const v1::StudyPage& page) {
    whole.MergeFrom(page);
    if (!page.ends_run()) return;
    receive(whole.run());
    whole.clear_run();
  });
  return whole.study();
}

void write_results(Api& api, const v1::ExportRequest& request, bool summary,
                   const std::filesystem::path& file) {
  v1::ResultsRequest wanted;
  wanted.add_studies(request.study());
  *wanted.mutable_where() = request.where();
  wanted.set_summary(summary);
  std::ofstream stream;
  TablePrinter printer(Format::csv, stream);
  api.attend("exporting the results", [&] {
    api.results(wanted, [&](const v1::Table& page) {
      // Not before the first page, so that a bad condition leaves no file.
      if (!stream.is_open()) stream.open(file);
      printer.add(page);
    });
  });
  if (summary) printer.finish();  // which tells of unbroken and unfinished runs, once
  close(stream, file);
}

Exported write_tables_and_maps(Api& api, v1::ExportRequest request, MapFormats formats,
                               const std::filesystem::path& folder) {
  write_results(api, request, false, folder / "results.csv");
  write_results(api, request, true, folder / "summary.csv");
  request.set_with_maps(formats.npy || formats.vtk);
  if (request.with_maps()) create_directory(folder / "maps");
  std::ofstream curves(folder / "curves.csv");
  curves << "run," << curve_header() << "\n";
  Exported exported;
  const v1::SubmitRequest study = fetch_study(api, request, [&](const v1::FinishedRun& run) {
    const Traces curve = rpc::from_wire(run.result().curve());
    for (int i = 0; i < run.result().curve().strain_size(); ++i)
      curves << fmt::format("{},{}\n", run.run(), curve_cells(curve, i));
    if (request.with_maps()) write_maps(api, run, formats, folder / "maps", exported.stress_notes);
    ++exported.runs;
    exported.scalars_only += has_only_scalars(run) ? 1 : 0;
  });
  close(curves, folder / "curves.csv");
  if (!study.study().source().empty()) formats::write_file(folder / "study.toml", study.study().source());
  return exported;
}

}  // namespace firn::client
