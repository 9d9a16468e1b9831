#pragma once

#include <filesystem>
#include <functional>

#include "client/api.hpp"
#include "common/value.hpp"
#include "firn/v1/documents.pb.h"
#include "formats/output.hpp"

// A study as files for other programs. docs/exports.md gives the formats.
namespace firn::client {

/// Returns the study with its maps, after passing on each finished run whole.
v1::SubmitRequest fetch_study(Api& api, const v1::ExportRequest& request,
                              const std::function<void(const v1::FinishedRun&)>& receive);

bool has_only_scalars(const v1::FinishedRun& run);

/// The names of a curve's columns, between commas.
std::string curve_header(bool with_time = true);
/// A point's values, likewise. One that the curve lacks is "nan", since numpy.loadtxt refuses an empty cell.
std::string curve_cells(const Traces& curve, std::size_t point, bool with_time = true);

/// What `firn results --format csv` prints.
void write_results(Api& api, const v1::ExportRequest& request, bool summary, formats::OutputFile& file);

struct MapFormats {
  bool npy = false, vtk = false, without_stress = false;
};

struct Exported {
  std::int64_t runs = 0;          // that are finished
  std::int64_t scalars_only = 0;  // of those, the ones written without their curve and damage
  std::map<std::string, std::int64_t> stress_notes;  // each with its number of runs
};

/// The tables replace earlier ones together, once all are whole.
Exported write_tables_and_maps(Api& api, v1::ExportRequest request, MapFormats formats,
                               const std::filesystem::path& folder);

}  // namespace firn::client
