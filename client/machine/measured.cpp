#include "client/machine/measured.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <stdexcept>

#include "client/machine/rise.hpp"
#include "client/machine/signals.hpp"
#include "common/format.hpp"
#include "common/rpc/wire.hpp"

namespace firn::client {
namespace {

using Readings = std::map<Role, std::vector<double>>;
namespace fs = std::filesystem;

constexpr std::size_t most_curves = 100;
constexpr const char* no_stresses = "there are no stresses, which need ";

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

void negate(std::vector<double>& values) { std::ranges::transform(values, values.begin(), std::negate()); }

// Returns the index of the peak.
std::size_t make_positive(Readings& readings) {
  for (const Role role : {Role::load, Role::stress}) {
    if (readings.contains(role) && is_negative(readings[role])) negate(readings[role]);
  }
  const std::vector<double>& loads = readings.at(readings.contains(Role::load) ? Role::load : Role::stress);
  const std::size_t peak = std::ranges::max_element(loads) - loads.begin();
  for (auto& [role, values] : readings) {
    if (role != Role::load && role != Role::stress && values[peak] < values[0]) negate(values);
  }
  return peak;
}

// Means over even shares of the points, of which half lie before the peak.
std::vector<double> thinned(const std::vector<double>& values, std::size_t first, std::size_t peak,
                            double origin) {
  constexpr std::size_t bins = 200;
  std::vector<double> means{0};
  for (const auto& [from, to] : {std::pair(first, peak + 1), std::pair(peak + 1, values.size())}) {
    const std::size_t count = std::min(bins, to - from);
    for (std::size_t bin = 0; bin < count; ++bin) {
      const std::size_t begin = from + (to - from) * bin / count,
                        end = from + (to - from) * (bin + 1) / count;
      means.push_back(std::reduce(&values[begin], values.data() + end) / static_cast<double>(end - begin) -
                      origin);
    }
  }
  return means;
}

std::string columns_note(const Recording& recording) {
  std::vector<std::string> taken;
  for (const auto& [role, title] : recording.titles)
    taken.push_back(fmt::format("'{}' as the {}", title, name_of(role)));
  const std::string unused =
      recording.unused.empty() ? "" : fmt::format(", and left '{}'", fmt::join(recording.unused, "', '"));
  return fmt::format("Firn took {}{}; --column chooses others", listed(taken), unused);
}

// As in a test that was broken off at its start.
struct NeverLoaded : std::invalid_argument {
  NeverLoaded() : std::invalid_argument("its load never rises; check which column is the load") {}
};

class Measurer {
 public:
  Measurer(Recording recording, const Sizes& sizes, double compliance, Notes& notes)
      : readings_(std::move(recording.readings)),
        sizes_(sizes),
        notes_(notes),
        test_{.name = recording.name, .figures = sizes.lengths} {
    int spikes = 0;
    for (auto& [role, values] : readings_) spikes += mend_spikes(values);
    peak_ = make_positive(readings_);
    if (!(loads()[peak_] > 0) || peak_ == 0) throw NeverLoaded();
    note(columns_note(recording));
    if (spikes > 0) note("single readings lay far off their neighbours, and were put back in line");
    take_off_idle_load();
    take_off(compliance);
    if (auto own = readings_.extract(Role::extensometer))
      readings_[Role::displacement] = std::move(own.mapped());
    derive_stress_and_strain();
  }

  MeasuredTest measure() {
    constexpr double fallen = 0.95;
    std::map<Role, Rise> rises;
    for (const Role role : {Role::displacement, Role::opening, Role::strain}) {
      if (!has(role)) continue;
      if (const auto rise = rise_against(role)) {
        rises[role] = *rise;
      } else if (role != Role::strain || !has(Role::displacement) || !rises.empty()) {
        note(fmt::format("the {} does not grow with the load, so it was left out", name_of(role)));
      }
    }
    if (*std::min_element(&loads()[peak_], loads().data() + loads().size()) > fallen * loads()[peak_])
      note(
          "the load had not fallen when the record ended, so the peak is a strength only if the specimen "
          "broke then");

    if (first_loading(loads(), peak_).top < peak_)
      note("the load fell and rose again before its peak; the stiffness is that of the first loading");
    test_.figures.set("points", static_cast<double>(loads().size()));
    drop_return(rises);
    add_figures(rises);
    std::size_t first = 0;
    for (const auto& [role, rise] : rises) first = std::max(first, rise.first);
    for (const auto& [role, values] : readings_) {
      if (role == Role::load || role == Role::stress || rises.contains(role))
        test_.curve[name_of(role)] =
            thinned(values, first, peak_, rises.contains(role) ? rises[role].origin : 0);
    }
    return std::move(test_);
  }

 private:
  bool has(Role role) const { return readings_.contains(role); }
  const std::vector<double>& loads() const {
    return readings_.at(has(Role::load) ? Role::load : Role::stress);
  }
  void note(const std::string& text) const { notes_.add(test_.name, text); }

  void derive(Role role, Role from, double factor) {
    for (double& value : readings_[role] = readings_[from]) value *= factor;
  }

  void take_off_idle_load() {
    constexpr double telling_share = 0.01;
    if (!has(Role::displacement)) return;
    for (const Role role : {Role::load, Role::stress}) {
      if (!has(role)) continue;
      std::vector<double>& values = readings_[role];
      const double idle = idle_load(readings_[Role::displacement], values, peak_);
      if (std::abs(idle) < telling_share * values[peak_]) continue;
      for (double& value : values) value -= idle;
      if (&values == &loads())
        note(
            "the load was not zero while the crosshead travelled freely at the start, so that load was taken "
            "off");
    }
  }

  std::optional<Rise> rise_against(Role role) const {
    const auto [first, top] = first_loading(loads(), peak_);
    std::optional<Rise> rise =
        rise_of(std::span(readings_.at(role)).subspan(first), std::span(loads()).subspan(first), top - first);
    if (rise) rise->first += first;
    return rise;
  }

  void take_off(double compliance) {
    is_of_crosshead_ = has(Role::displacement) && compliance == 0;
    if (compliance == 0) return;
    if (!has(Role::displacement) || !has(Role::load))
      throw std::invalid_argument(
          "it has no load against the crosshead's displacement, to which --compliance applies");
    const std::optional<Rise> rise = rise_against(Role::displacement);
    if (rise && rise->slope * compliance >= 1)
      throw std::invalid_argument(
          "--compliance is more than that of the machine and the specimen together; check its unit");
    for (std::size_t i = 0; i < loads().size(); ++i)
      readings_[Role::displacement][i] -= compliance * loads()[i];
    // The machine's own strain has its give in it.
    if (sizes_.gauge_length) readings_.erase(Role::strain);
  }

  void derive_stress_and_strain() {
    if (sizes_.section && has(Role::load)) {
      constexpr double agreement = 0.02;
      const double own = loads()[peak_] / *sizes_.section;
      if (has(Role::stress) && std::abs(readings_[Role::stress][peak_] / own - 1) > agreement)
        note("the machine's own stress differs from the one that the sizes give; check them, and --test");
      derive(Role::stress, Role::load, 1 / *sizes_.section);
      note("the stress is " + sizes_.words + "; --test chooses another");
    } else if (sizes_.section) {
      derive(Role::load, Role::stress, *sizes_.section);
    } else if (!has(Role::stress)) {
      note(no_stresses + sizes_.words);
    }
    if (!sizes_.gauge_length || has(Role::strain) == has(Role::displacement)) return;
    if (has(Role::strain)) return derive(Role::displacement, Role::strain, *sizes_.gauge_length);
    derive(Role::strain, Role::displacement, 1 / *sizes_.gauge_length);
  }

  // Many records go on while the crosshead travels back. Under a crack that snaps back, the opening still
  // grows.
  void drop_return(const std::map<Role, Rise>& rises) {
    if (rises.empty()) return;
    const std::vector<double>& way =
        readings_[rises.contains(Role::opening) ? Role::opening : rises.begin()->first];
    const auto kept =
        way.rend() - std::max_element(way.rbegin(), way.rend() - static_cast<std::ptrdiff_t>(peak_));
    for (auto& [role, values] : readings_) values.resize(kept);
  }

  void add_figures(const std::map<Role, Rise>& rises) {
    Record& figures = test_.figures;
    if (has(Role::stress)) figures.set("peak_stress", readings_[Role::stress][peak_]);
    if (has(Role::load)) figures.set("peak_load", loads()[peak_]);
    const auto add = [&](Role role, const char* at_peak, const char* slope, Role of) {
      if (!rises.contains(role)) return;
      figures.set(at_peak, readings_[role][peak_] - rises.at(role).origin);
      if (has(of)) figures.set(slope, rises.at(role).slope * readings_[of][peak_] / loads()[peak_]);
    };
    add(Role::displacement, "peak_displacement", "stiffness", Role::load);
    add(Role::opening, "opening_at_peak", "opening_stiffness", Role::load);
    add(Role::strain, "peak_strain", "modulus", Role::stress);
    if (!rises.contains(Role::displacement) || !has(Role::load)) return;

    const std::vector<double>& way = readings_[Role::displacement];
    double work = 0;
    for (std::size_t i = 1; i < way.size(); ++i)
      work += (loads()[i] + loads()[i - 1]) / 2 * (way[i] - way[i - 1]);
    if (work > 0) {
      figures.set("work", work);
    } else {
      note(
          "the specimen seems to give back more work than it took, as when the load's signal lags in cycles, "
          "so the work was left out");
    }
    constexpr double rounding = 1e-12;
    const double slack = rises.at(Role::displacement).origin - way[0];
    figures.set("slack", std::abs(slack) < rounding ? 0 : slack);
    if (is_of_crosshead_)
      note(
          "a crosshead also reads the machine's own give, which makes the stiffness too low; --compliance "
          "takes that off");
  }

  Readings readings_;
  const Sizes& sizes_;
  Notes& notes_;
  MeasuredTest test_;
  std::size_t peak_ = 0;
  bool is_of_crosshead_ = false;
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
      measured.tests.emplace_back(Measurer(std::move(recording), sizes, compliance, notes).measure()).file =
          file;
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
