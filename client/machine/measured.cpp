#include "client/machine/measured.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"

namespace firn::client {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_curves = 100;

// Says each thing once, with the tests of which it is true.
class Notes {
 public:
  void add(const std::string& test, const std::string& note) {
    auto found = std::ranges::find(all_, note, &Entry::first);
    if (found == all_.end()) found = all_.insert(found, {note, {}});
    found->second.push_back(test);
  }

  void add_to(Measured& measured) const {
    for (const auto& [note, tests] : all_) {
      const std::string others =
          tests.size() > 1 ? " and " + counted(std::ssize(tests) - 1, "other test") : "";
      measured.notes.push_back(tests.size() == measured.tests.size()
                                   ? note
                                   : fmt::format("in '{}'{}, {}", tests[0], others, note));
    }
  }

 private:
  using Entry = std::pair<std::string, std::vector<std::string>>;
  std::vector<Entry> all_;
};

// Instead of a folder, its files in the order of their numbers.
std::vector<fs::path> files_at(const fs::path& base, const fs::path& written) {
  if (!is_directory(base / written)) return {written};
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(base / written)) {
    if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.'))
      files.push_back(written / entry.path().filename());
  }
  if (files.empty()) throw std::invalid_argument("the folder " + written.string() + " has no files");
  std::ranges::sort(files, [](const fs::path& one, const fs::path& other) {
    return strverscmp(one.c_str(), other.c_str()) < 0;
  });
  return files;
}

double quantity_of(const std::string& option, const std::string& text, const model::Dimension& dimension) {
  try {
    const double value = text == "0" ? 0 : model::parse_quantity(text, dimension);
    if (value > 0 || (value == 0 && option == "compliance")) return value;
    throw std::invalid_argument("it must be positive");
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(option + ": " + error.what());
  }
}

Record given_sizes(const v1::MeasuredCurves& request) {
  Record sizes;
  for (const auto& [name, text] : request.sizes()) {
    if (std::ranges::count(size_names, name) == 0)
      throw std::invalid_argument(
          fmt::format("'{}' is no size of a specimen; choose from {}", name, fmt::join(size_names, ", ")));
    sizes.set(name, quantity_of(name, text, model::dimension::length.pow(name == "area" ? 2 : 1)));
  }
  return sizes;
}

}  // namespace

Measured measure(const v1::MeasuredCurves& request, const fs::path& base, formats::ReadOptions options) {
  const Choices choices = choices_from({request.columns().begin(), request.columns().end()});
  const Record given = given_sizes(request);
  if (!request.test().empty() && std::ranges::count(measured_tests, request.test()) == 0)
    throw std::invalid_argument(fmt::format("'{}' is no test with a formula; choose from {}", request.test(),
                                            fmt::join(measured_tests, ", ")));
  const double compliance = request.compliance().empty() ? 0
                                                         : quantity_of("compliance", request.compliance(),
                                                                       model::dimension::compliance);
  Measured measured;
  Notes notes;
  std::vector<std::string> left_out;
  std::set<fs::path> seen;
  options.listener = [&](const std::string& note) { measured.notes.push_back(note); };
  const auto add = [&](const fs::path& file, Recording recording) {
    const std::string test = fmt::format("{}, the test '{}': ", file.string(), recording.name);
    try {
      const Sizes sizes = sizes_of(recording, given, request.test());
      MeasuredTest& one = measured.tests.emplace_back(measure_test(std::move(recording), sizes, compliance));
      one.file = file;
      for (const std::string& note : one.notes) notes.add(one.name, note);
    } catch (const NeverLoaded& error) {
      left_out.push_back(test + error.what());
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(test + error.what());
    }
  };
  for (const std::string& written : request.files()) {
    for (const fs::path& file : files_at(base, written)) {
      if (!seen.insert(weakly_canonical(base / file)).second) {
        left_out.push_back(file.string() + " is named a second time");
        continue;
      }
      try {
        for (Recording& recording : read_recordings(base / file, choices, options))
          add(file, std::move(recording));
      } catch (const NoCurves& error) {
        // A folder holds a laboratory's other files too.
        if (file == written) throw;
        left_out.emplace_back(error.what());
      }
    }
  }
  if (measured.tests.empty() && !left_out.empty()) throw std::invalid_argument(left_out[0]);
  for (const std::string& reason : left_out) measured.notes.push_back("left out: " + reason);
  notes.add_to(measured);
  return measured;
}

void read_curves(v1::MeasuredCurves& request, const fs::path& base, const formats::ReadOptions& options) {
  const Measured measured = measure(request, base, options);
  if (measured.tests.size() > most_curves)
    throw std::invalid_argument(
        fmt::format("the files have over {} curves; choose some of them", most_curves));
  for (const MeasuredTest& test : measured.tests) {
    v1::MeasuredCurves::Test& one = *request.add_tests();
    one.set_name(test.name);
    for (const char* size : size_names) {
      if (test.figures.has(size)) (*one.mutable_sizes())[size] = test.figures.number(size);
    }
    *one.mutable_curve() = rpc::to_wire(test.curve);
  }
  // Loads will do for curves.
  for (const std::string& note : measured.notes) {
    if (note.find(no_stresses) == std::string::npos) request.add_notes(note);
  }
}

v1::Table table_of(const Measured& measured) {
  namespace d = model::dimension;
  struct Shown {
    const char* name;
    model::Dimension dimension;
    bool is_detail = false;
  };
  constexpr Shown all[] = {{"peak_load", d::force},
                           {"stiffness", d::stiffness},
                           {"work", d::energy},
                           {"peak_stress", d::stress},
                           {"modulus", d::stress},
                           {"peak_strain", d::none, true},
                           {"peak_displacement", d::length, true},
                           {"slack", d::length},
                           {"opening_stiffness", d::stiffness},
                           {"opening_at_peak", d::length, true},
                           {"points", d::none, true},
                           {"size", d::length, true},
                           {"width", d::length},
                           {"height", d::length},
                           {"thickness", d::length},
                           {"diameter", d::length},
                           {"span", d::length},
                           {"load_span", d::length},
                           {"gauge_length", d::length}};
  v1::Table table;
  rpc::add_columns(table, {"file", "name"});
  table.mutable_columns(0)->set_detail(true);
  for (const Shown& shown : all) {
    if (std::ranges::none_of(measured.tests,
                             [&](const MeasuredTest& test) { return test.figures.has(shown.name); }))
      continue;
    const model::UnitNames units = names_of(shown.dimension);
    v1::Column& column = *table.add_columns();
    column.set_name(shown.name);
    column.set_kind("number");
    column.set_si_unit(units.si);
    column.set_handy_unit(units.handy);
    column.set_handy_scale(units.handy_scale);
    column.set_detail(shown.is_detail);
  }
  for (const MeasuredTest& test : measured.tests) {
    std::vector<Value> cells{test.file, test.name};
    for (int i = 2; i < table.columns_size(); ++i) cells.push_back(test.figures[table.columns(i).name()]);
    rpc::add_row(table, cells);
  }
  table.mutable_notes()->Add(measured.notes.begin(), measured.notes.end());
  return table;
}

}  // namespace firn::client
