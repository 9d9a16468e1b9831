#include "client/study_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "client/data_source.hpp"
#include "client/machine/measured.hpp"
#include "formats/text.hpp"
#include "model/runs/catalogue.hpp"

namespace firn::client {
namespace {

// Takes the sheet from a path such as "maps.xlsx#modulus", and mends one that was written on Windows.
std::string without_sheet(const std::filesystem::path& folder, std::string written,
                          formats::ReadOptions& options) {
  std::error_code ignored;
  if (const std::size_t mark = written.rfind(".xlsx#");
      mark != std::string::npos && !exists(folder / written, ignored)) {
    options.sheet = written.substr(written.find('#', mark) + 1);
    written.erase(written.find('#', mark));
  }
  if (!exists(folder / written, ignored)) std::replace(written.begin(), written.end(), '\\', '/');
  return written;
}

void read_named_table(const std::filesystem::path& folder, formats::ReadOptions options,
                      v1::Measurements& measurements) {
  const std::string path = without_sheet(folder, measurements.file(), options);
  read_measurements(folder / path, options, measurements);
}

formats::Array read_named(const v1::Setting& setting, const std::filesystem::path& folder,
                          std::string written, formats::ReadOptions options) {
  std::error_code ignored;
  written = without_sheet(folder, written, options);
  // Such as "scan.raw#400x400x300:uint16".
  if (const std::size_t mark = written.rfind('#');
      mark != std::string::npos && !exists(folder / written, ignored) &&
      is_regular_file(folder / written.substr(0, mark), ignored)) {
    const std::size_t colon = std::min(written.size(), written.find(':', mark));
    options.shape = written.substr(mark + 1, colon - mark - 1);
    options.type = written.substr(std::min(written.size(), colon + 1));
    written.erase(mark);
  }
  const unsigned use = model::find_parameter(setting.name()).use;
  options.as_labels = (use & model::Parameter::holds_labels) != 0;
  if ((use & model::Parameter::lists_samples) == 0) return formats::read_map(folder / written, options);
  std::vector<double> samples = formats::read_samples(folder / written, options);
  return {{static_cast<int>(samples.size())}, std::move(samples)};
}

// Adds the files that a setting names, and takes its values away if any cannot be read.
void add_files(v1::Setting& setting, const std::filesystem::path& folder, const formats::ReadOptions& options,
               v1::SubmitRequest& request, StudyErrors& errors) {
  std::vector<std::string> faults;
  for (const v1::Value& value : setting.values()) {
    const std::string& path = value.text();
    if (path.empty() || std::ranges::count(request.files(), path, &v1::FilePage::path) > 0) continue;
    try {
      v1::Array array = to_wire(read_named(setting, folder, path, options), path);
      v1::FilePage& page = *request.add_files();
      page.set_path(path);
      *page.mutable_array() = std::move(array);
    } catch (const std::invalid_argument& error) {
      faults.push_back(setting.origin() + ": " + error.what());
    }
  }
  if (faults.empty()) return;
  errors.add(fmt::format("{}", fmt::join(faults, "\n")));
  setting.clear_values();
}

}  // namespace

v1::Array to_wire(const formats::Array& array, const std::string& name) {
  v1::Array wire;
  wire.mutable_shape()->Add(array.shape.begin(), array.shape.end());
  for (const double value : array.values) {
    if (value != 0 && (value < 1e-30 || value > 1e30)) {
      throw std::invalid_argument(
          fmt::format("{}: the value {} is outside 1e-30 to 1e30; rescale the file", name, value));
    }
    wire.add_values(static_cast<float>(value));
  }
  return wire;
}

v1::SubmitRequest read_study(const std::filesystem::path& file, const formats::ReadOptions& options,
                             StudyErrors& errors) {
  v1::SubmitRequest request;
  *request.mutable_study() = formats::parse_study(formats::read_text(file, options), file, errors);
  add_named_files(request, file.parent_path(), options, errors);
  return request;
}

void add_named_files(v1::SubmitRequest& request, const std::filesystem::path& folder,
                     const formats::ReadOptions& options, StudyErrors& errors) {
  for (v1::Setting* setting : formats::file_settings(*request.mutable_study()))
    add_files(*setting, folder, options, request, errors);
  for (v1::StudyPrediction& own : *request.mutable_study()->mutable_predictions()) {
    if (!own.request().has_part() || !own.request().part().content().empty()) continue;
    v1::Drawing& part = *own.mutable_request()->mutable_part();
    try {
      formats::ReadOptions unused;
      part.set_content(formats::read_text(folder / without_sheet(folder, part.file(), unused), options));
    } catch (const std::invalid_argument& error) {
      errors.add(own.origin() + ": " + error.what());
    }
  }
  for (v1::StudyCalibration& own : *request.mutable_study()->mutable_calibrations()) {
    v1::CalibrateRequest& wanted = *own.mutable_request();
    try {
      if (wanted.has_curves()) {
        if (wanted.curves().tests().empty()) read_curves(*wanted.mutable_curves(), folder, options);
      } else if (!wanted.measured().measurements().has_table()) {
        read_named_table(folder, options, *wanted.mutable_measured()->mutable_measurements());
      }
    } catch (const std::invalid_argument& error) {
      errors.add(own.origin() + ": " + error.what());
    }
  }
}

}  // namespace firn::client
