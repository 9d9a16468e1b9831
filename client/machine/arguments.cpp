#include "client/machine/arguments.hpp"

#include <algorithm>

#include "client/machine/measured.hpp"
#include "client/waiting.hpp"

namespace firn::client {

void MachineArguments::declare(Command& command, const std::string& prefix) {
  command
      .option("--test", &test,
              "Which formula gives the stress [bending if there is a span, or else load over area]")
      .one_of(measured_tests);
  for (const std::string name : size_names) {
    std::string words = name, flag = name;
    std::ranges::replace(words, '_', ' ');
    std::ranges::replace(flag, '_', '-');
    command
        .option("--" + (name == "width" ? prefix : "") + flag, &sizes[name],
                "The specimens' " + words + " [the file's]")
        .value_name(name == "area" ? "AREA" : "LENGTH");
  }
  command
      .option("--compliance", &compliance,
              "The machine's own, such as '5 um/kN', to take off the crosshead's way")
      .value_name("VALUE");
}

v1::MeasuredCurves MachineArguments::request() const {
  v1::MeasuredCurves request;
  request.mutable_files()->Add(files.begin(), files.end());
  request.mutable_columns()->Add(columns.begin(), columns.end());
  request.set_test(test);
  request.set_compliance(compliance);
  for (const auto& [name, text] : sizes) {
    if (!text.empty()) (*request.mutable_sizes())[name] = text;
  }
  return request;
}

std::optional<v1::MeasuredCurves> MachineArguments::curves(const Common& common, const char* option) const {
  v1::MeasuredCurves found = request();
  if (files.empty() && found.ByteSizeLong() > 0)
    throw std::invalid_argument(std::string("the options for a machine's exports go with ") + option);
  if (files.empty()) return std::nullopt;
  const Waiting waiting("reading the curves", [] { return Headway(); });
  read_curves(found, "", common.read_options());
  return found;
}

}  // namespace firn::client
