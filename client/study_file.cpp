#include "client/study_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "formats/text.hpp"
#include "model/parameters/parameters.hpp"

namespace firn::client {
namespace {

formats::Array read_named(const v1::Setting& setting, const std::filesystem::path& folder,
                          std::string written, const formats::ReadOptions& options) {
  if (std::error_code ignored; !exists(folder / written, ignored))
    std::replace(written.begin(), written.end(), '\\', '/');
  try {
    if ((model::find_parameter(setting.name()).use & model::Parameter::lists_samples) == 0)
      return formats::read_map(folder / written, options);
    std::vector<double> samples = formats::read_samples(folder / written, options);
    return {{static_cast<int>(samples.size())}, std::move(samples)};
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(setting.origin() + ": " + error.what());
  }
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

v1::SubmitRequest read_study(const std::filesystem::path& file, const formats::ReadOptions& options) {
  v1::SubmitRequest request;
  *request.mutable_study() = parse_study(formats::read_text(file), file);
  auto settings = request.study().parameters();
  for (const v1::Case& one : request.study().cases()) settings.MergeFrom(one.settings());
  std::set<std::string> paths{""};
  for (const v1::Setting& setting : settings) {
    for (const v1::Value& value : setting.values()) {
      if (model::file_parameter(setting.name()) == nullptr || !paths.insert(value.text()).second) continue;
      v1::FilePage& page = *request.add_files();
      page.set_path(value.text());
      *page.mutable_array() =
          to_wire(read_named(setting, file.parent_path(), value.text(), options), value.text());
    }
  }
  return request;
}

}  // namespace firn::client
