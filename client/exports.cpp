#include "client/exports.hpp"

#include <fmt/format.h>

#include <cmath>
#include <future>
#include <set>
#include <sstream>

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

void write_maps(const v1::FinishedRun& run, const v1::Frame& material, MapFormats formats,
                const std::filesystem::path& folder) {
  create_directory(folder);
  const v1::Array& modulus = material.fields().at("modulus");
  std::vector<float> peak, last, peak_shear, last_shear;
  std::vector<formats::PointArray> arrays;
  if (!has_only_scalars(run)) {
    peak = decompress_floats(rpc::joined(run.result().peak_damage()), modulus.values_size());
    last = decompress_floats(rpc::joined(run.result().final_damage()), modulus.values_size());
    const bool shears = run.spec().settings().contains("compressive_strength");
    if (shears) {
      peak_shear = model::damage_in_shear(peak);
      last_shear = model::damage_in_shear(last);
    }
    for (std::vector<float>* map : {&peak, &last}) *map = model::whole_damage(std::move(*map));
    arrays = {{"final_damage", 1, last}, {"peak_damage", 1, peak}};
    if (shears)
      arrays.insert(arrays.end(),
                    {{"final_shear_damage", 1, last_shear}, {"peak_shear_damage", 1, peak_shear}});
  }
  // A map's order is arbitrary, and that of a file's arrays must not be.
  std::set<std::string, std::greater<>> properties;
  for (const model::NodeArray& array : model::node_arrays()) {
    if (array.property) properties.insert(array.column.name);
  }
  for (const std::string& property : properties) {
    const auto& factors = material.fields().at(property).values();
    if (property == "modulus" || std::count(factors.begin(), factors.end(), 1.0F) < factors.size())
      arrays.push_back({property + "_factor", 1, std::span(factors.data(), factors.size())});
  }
  const auto& initial = material.fields().at("initial_damage").values();
  arrays.push_back({"initial_damage", 1, std::span(initial.data(), initial.size())});
  std::ranges::copy(value_arrays(material), std::back_inserter(arrays));
  if (formats.vtk)
    formats::write_vti(folder / fmt::format("run-{}.vti", run.run()), grid_of(run.spec()), arrays);
  if (!formats.npy) return;
  for (const formats::PointArray& array : arrays) {
    formats::write_npy(folder / fmt::format("run-{}-{}.npy", run.run(), array.name),
                       {modulus.shape().begin(), modulus.shape().end()}, array.values);
  }
}

// Makes each run's material and stress while the files of the one before are written.
class MapWriter {
 public:
  MapWriter(Api& api, MapFormats formats, std::filesystem::path folder)
      : api_(api), formats_(formats), folder_(std::move(folder)) {}

  // Adds what must be said of its stress to `notes`.
  void add(const v1::FinishedRun& run, std::map<std::string, std::int64_t>& notes) {
    task_ = task_for(api_, run.spec(), std::move(task_));
    task_.set_fields_only(true);
    task_.set_with_initial_damage(true);
    task_.set_with_stress(!formats_.without_stress);
    worker_.run(task_, [&](const v1::Frame& material) {
      for (const std::string& note : material.notes()) ++notes[note];
      finish();
      writing_ = std::async(std::launch::async, write_maps, run, material, formats_, folder_);
    });
  }

  void finish() {
    if (writing_.valid()) writing_.get();
  }

 private:
  Api& api_;
  MapFormats formats_;
  std::filesystem::path folder_;
  TaskWorker worker_;
  v1::Task task_;
  std::future<void> writing_;
};

std::string cells_of(const Traces& traces, const std::vector<std::string>& names, std::size_t row) {
  std::vector<double> cells;
  for (const std::string& name : names) {
    const auto values = traces.find(name);
    cells.push_back(values == traces.end() ? NAN : values->second.at(row));
  }
  return fmt::format("{}", fmt::join(cells, ","));
}

std::vector<std::string> curve_names(bool with_time) {
  std::vector<std::string> names = names_of(model::curve_columns());
  if (!with_time) std::erase(names, "time");
  return names;
}

}  // namespace

std::string curve_header(bool with_time) { return fmt::format("{}", fmt::join(curve_names(with_time), ",")); }

std::string curve_cells(const Traces& curve, std::size_t point, bool with_time) {
  return cells_of(curve, curve_names(with_time), point);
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

void write_results(Api& api, const v1::ExportRequest& request, bool summary, formats::OutputFile& file) {
  v1::ResultsRequest wanted;
  wanted.add_studies(request.study());
  *wanted.mutable_where() = request.where();
  wanted.set_summary(summary);
  std::ostringstream stream;
  TablePrinter printer(Format::csv, stream);
  api.attend("exporting the results", [&] {
    api.results(wanted, [&](const v1::Table& page) {
      printer.add(page);
      file.write(stream.view());
      stream.str({});
    });
  });
  if (summary) printer.finish();  // which tells of unbroken and unfinished runs, once
  file.write(stream.view());
}

Exported write_tables_and_maps(Api& api, v1::ExportRequest request, MapFormats formats,
                               const std::filesystem::path& folder) {
  formats::OutputFile results(folder / "results.csv"), summary(folder / "summary.csv"),
      curves(folder / "curves.csv"), events(folder / "events.csv");
  write_results(api, request, false, results);
  write_results(api, request, true, summary);
  request.set_with_maps(formats.npy || formats.vtk);
  curves.write("run," + curve_header() + "\n");
  const std::vector<std::string> event_names = names_of(model::event_columns());
  events.write(fmt::format("run,event,{}\n", fmt::join(event_names, ",")));
  std::optional<MapWriter> maps;
  if (request.with_maps()) maps.emplace(api, formats, folder / "maps");
  Exported exported;
  const v1::SubmitRequest study = fetch_study(api, request, [&](const v1::FinishedRun& run) {
    const Traces curve = rpc::from_wire(run.result().curve());
    for (int i = 0; i < run.result().curve().strain_size(); ++i)
      curves.write(fmt::format("{},{}\n", run.run(), curve_cells(curve, i)));
    Traces bursts = rpc::from_wire(run.result().events());
    for (std::size_t i = 0; bursts.contains("bonds") && i < bursts["bonds"].size(); ++i)
      events.write(fmt::format("{},{},{}\n", run.run(), i + 1, cells_of(bursts, event_names, i)));
    if (maps) maps->add(run, exported.stress_notes);
    ++exported.runs;
    exported.scalars_only += has_only_scalars(run) ? 1 : 0;
  });
  if (maps) maps->finish();
  for (formats::OutputFile* table : {&results, &summary, &curves, &events}) table->secure();
  if (!study.study().source().empty()) formats::write_file(folder / "study.toml", study.study().source());
  for (formats::OutputFile* table : {&results, &summary, &curves, &events}) table->commit();
  return exported;
}

}  // namespace firn::client
