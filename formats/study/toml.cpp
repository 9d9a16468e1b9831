#include "formats/study/toml.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "common/rpc/wire.hpp"
#include "common/spelling.hpp"
#include "formats/study/nesting.hpp"
#include "model/parameters/custom_specimen.hpp"
#include "model/parameters/phase_tables.hpp"
#include "model/runs/catalogue.hpp"

namespace firn::formats {
namespace {

using Names = std::vector<std::string>;
const Names top_keys = {"name",       "realizations", "seed", "pairing", "priority", "only",
                        "parameters", "cases",        "fit",  "predict", "calibrate"};

bool is_design_heading(const std::string& key) {
  return std::ranges::count(model::specimen_headings, key) > 0;
}

// Tables keep their keys sorted, but axes go in the order in which they were written.
std::vector<std::pair<std::string, const toml::node*>> in_file_order(const toml::table& table) {
  std::vector<std::pair<std::string, const toml::node*>> entries;
  for (const auto& [key, node] : table) entries.emplace_back(key.str(), &node);
  std::sort(entries.begin(), entries.end(),
            [](const auto& a, const auto& b) { return a.second->source().begin < b.second->source().begin; });
  return entries;
}

class Reader {
 public:
  Reader(std::string file, StudyErrors& errors) : file_(std::move(file)), errors_(errors) {}

  v1::Study study(const toml::table& root) const {
    using Node = const toml::node&;
    Names keys = top_keys;
    keys.insert(keys.end(), model::specimen_headings.begin(), model::specimen_headings.end());
    keys.insert(keys.end(), model::phase_headings.begin(), model::phase_headings.end());
    check_keys(root, keys, "parameters go below a line [parameters]");
    v1::Study study;
    study.set_name(std::filesystem::path(file_).stem());
    read(root, "name", [&](Node node) { study.set_name(text(node, "name")); });
    read(root, "pairing", [&](Node node) { study.set_pairing(text(node, "pairing")); });
    read(root, "realizations", [&](Node node) {
      if (node.is_table()) return add_aim(*node.as_table(), study);
      study.set_realizations(integer(node, "realizations", 1, 1e18));
    });
    read(root, "seed", [&](Node node) { study.set_seed(integer(node, "seed", 0, 1e19)); });
    read(root, "priority",
         [&](Node node) { study.set_priority(static_cast<int>(integer(node, "priority", -1e6, 1e6))); });
    read_each(root, "only", [&](Node node) {
      const std::string expression = text(node, "each condition");
      v1::Condition& condition = *study.add_only();
      condition.set_expression(expression);
      condition.set_origin(origin(node));
    });
    read(root, "parameters",
         [&](Node node) { add_settings(table(node, "[parameters]"), *study.mutable_parameters()); });
    add_tables<model::CustomSpecimen>(root, model::specimen_headings, "specimen", study);
    add_tables<model::PhaseTables>(root, model::phase_headings, "phases", study);
    read_each(root, "cases", [&](Node node) {
      const toml::table& settings = table(node, "[[cases]]");
      add_settings(settings, *study.add_cases()->mutable_settings());
    });
    read_each(root, "fit", [&](Node node) {
      v1::StudyFit one = fit(table(node, "[[fit]]"));
      *study.add_fits() = std::move(one);
    });
    read_each(root, "predict", [&](Node node) {
      v1::StudyPrediction one = prediction(table(node, "[[predict]]"));
      *study.add_predictions() = std::move(one);
    });
    read_each(root, "calibrate", [&](Node node) {
      v1::StudyCalibration one = calibration(table(node, "[[calibrate]]"));
      *study.add_calibrations() = std::move(one);
    });
    return study;
  }

 private:
  template <class Take>
  void read(const toml::table& table, const char* key, Take take) const {
    if (const toml::node* node = table.get(key)) errors_.attempt([&] { take(*node); });
  }

  template <class Take>
  void read_each(const toml::table& table, const char* key, Take take) const {
    for (const toml::node* node : items(table.get(key))) errors_.attempt([&] { take(*node); });
  }

  std::string origin(const toml::node& node) const {
    return fmt::format("{}:{}", file_, node.source().begin.line);
  }

  [[noreturn]] void refuse(const toml::node& node, const std::string& message) const {
    throw std::invalid_argument(origin(node) + ": " + message);
  }

  void check_keys(const toml::table& table, const Names& known, const std::string& hint) const {
    for (const auto& [key, node] : in_file_order(table)) {
      if (std::find(known.begin(), known.end(), key) != known.end()) continue;
      const std::string near = nearest_name(key, known);
      errors_.add(fmt::format("{}: unknown key '{}'; {}", origin(*node), key,
                              near.empty()
                                  ? fmt::format("the keys here are {}, and {}", fmt::join(known, ", "), hint)
                                  : "did you mean '" + near + "'?"));
    }
  }

  // A list's items, or the one item that stands for a list.
  static std::vector<const toml::node*> items(const toml::node* node) {
    if (node == nullptr) return {};
    if (!node->is_array()) return {node};
    std::vector<const toml::node*> all;
    for (const toml::node& item : *node->as_array()) all.push_back(&item);
    return all;
  }

  const toml::table& table(const toml::node& node, const std::string& heading) const {
    if (!node.is_table()) refuse(node, "write this as a section below a line " + heading);
    return *node.as_table();
  }

  std::string text(const toml::node& node, const std::string& what) const {
    if (!node.is_string()) refuse(node, what + " must be text in quotes");
    return node.as_string()->get();
  }

  std::int64_t integer(const toml::node& node, const std::string& what, double least, double most) const {
    const double number = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                            : node.value_exact<double>().value_or(NAN);
    if (!(number == std::floor(number) && number >= least &&
          number <= (node.is_integer() ? most : std::min(most, 0x1p53)))) {
      refuse(node, fmt::format("{} must be a whole number, {} or more{}, without quotes", what, least,
                               most < 1e18 ? fmt::format(" and {} at most", most) : ""));
    }
    return node.is_integer() ? node.as_integer()->get() : static_cast<std::int64_t>(number);
  }

  bool flag(const toml::node& node, const std::string& what) const {
    if (!node.is_boolean()) refuse(node, what + " must be true or false, without quotes");
    return node.as_boolean()->get();
  }

  void read_texts(const toml::table& table, const char* key, const char* what,
                  google::protobuf::RepeatedPtrField<std::string>& texts) const {
    read_each(table, key, [&](const toml::node& node) { texts.Add(text(node, what)); });
  }

  v1::Value value(const toml::node& node, const std::string& name) const {
    if (node.is_string()) return rpc::to_wire(node.as_string()->get());
    if (node.is_boolean()) return rpc::to_wire(node.as_boolean()->get());
    if (node.is_integer()) return rpc::to_wire(static_cast<double>(node.as_integer()->get()));
    if (node.is_floating_point()) return rpc::to_wire(node.as_floating_point()->get());
    refuse(node,
           name + " must be a value, a list of values, or a range such as { from = 1, to = 2, count = 5 }");
  }

  v1::Range range(const toml::table& table, const std::string& name) const {
    check_keys(table, {"from", "to", "count", "log"}, "they make a range");
    for (const char* key : {"from", "to", "count"}) {
      if (!table.contains(key))
        refuse(table,
               fmt::format("the range of {} needs '{}': {{ from = …, to = …, count = … }}", name, key));
    }
    v1::Range range;
    *range.mutable_from() = value(*table.get("from"), "from");
    *range.mutable_to() = value(*table.get("to"), "to");
    range.set_count(integer(*table.get("count"), "count", 2, 1e18));
    if (const toml::node* log = table.get("log")) range.set_log(flag(*log, "log"));
    return range;
  }

  void add_values(const toml::node& node, v1::Setting& setting) const {
    if (node.is_table()) {
      v1::Range given = range(*node.as_table(), setting.name());
      *setting.mutable_range() = std::move(given);
      return;
    }
    for (const toml::node* item : items(&node)) *setting.add_values() = value(*item, setting.name());
  }

  void add_settings(const toml::table& table,
                    google::protobuf::RepeatedPtrField<v1::Setting>& settings) const {
    for (const auto& [name, node] : in_file_order(table)) {
      if (std::find(top_keys.begin(), top_keys.end(), name) != top_keys.end()) {
        errors_.add(origin(*node) + ": '" + name +
                    "' is no parameter; move it to the top of the file, above any [section]");
        continue;
      }
      if (is_design_heading(name)) {
        errors_.add(fmt::format(
            "{}: a study has one specimen; write each of its {} below a line [[{}]], and sweep the "
            "parameters that they use",
            origin(*node), name, name));
        continue;
      }
      if (std::ranges::count(model::phase_headings, name) > 0 && !node->is_string()) {
        errors_.add(
            fmt::format("{0}: all points have the same {1}; write each below a line [[{1}]], and give it a "
                        "list of values to sweep",
                        origin(*node), name));
        continue;
      }
      v1::Setting& setting = *settings.Add();
      setting.set_name(name);
      setting.set_origin(origin(*node));
      if (!errors_.attempt([&, &given = *node] { add_values(given, setting); })) setting.clear_values();
    }
  }

  // The tables under these headings become the value of one parameter.
  template <class Checker>
  void add_tables(const toml::table& root, std::span<const std::string_view> headings, const char* parameter,
                  v1::Study& study) const {
    std::vector<model::StudyTable> tables;
    Checker checker;
    v1::Setting setting;
    bool sound = true;
    for (const std::string& heading : Names(headings.begin(), headings.end())) {
      std::size_t number = 0;
      for (const toml::node* node : items(root.get(heading))) {
        sound &= errors_.attempt([&] {
          tables.push_back(study_table(table(*node, "[[" + heading + "]]"), {heading, ++number}, study));
          try {
            checker.add(tables.back());
          } catch (const std::invalid_argument& error) {
            refuse(*node, error.what());
          }
        });
        // A setting without values must have the place of an error, so that the server's complaint is no
        // news.
        if (!sound && setting.origin().empty()) setting.set_origin(origin(*node));
      }
    }
    if (tables.empty() && sound) return;
    setting.set_name(parameter);
    if (sound) *setting.add_values() = rpc::to_wire(tables_text(tables));
    *study.add_parameters() = std::move(setting);
  }

  // Makes a list or a range an axis of the study, and returns the formula that stands for it.
  std::string swept(const toml::node& node, const std::string& key, const model::Dimension& dimension,
                    v1::Study& study) const {
    const auto is_free = [&](std::string_view name) {
      return std::ranges::count(study.parameters(), name, &v1::Setting::name) == 0;
    };
    const auto* name = std::ranges::find_if(model::swept_names, is_free);
    if (name == model::swept_names.end())
      refuse(node,
             "phases and interfaces may sweep three lists; name a parameter for another, as in \"factor_1 * "
             "1 MPa\"");
    v1::Setting setting;
    setting.set_name(key);
    setting.set_origin(origin(node));
    add_values(node, setting);
    std::vector<v1::Value*> values;
    for (v1::Value& one : *setting.mutable_values()) values.push_back(&one);
    if (setting.has_range())
      values = {setting.mutable_range()->mutable_from(), setting.mutable_range()->mutable_to()};
    if (values.empty()) refuse(node, key + ": the list is empty; give at least one value");
    // The axis is in the unit of its first value, as far as that can be told.
    const std::string first = to_text(rpc::from_wire(*values[0]));
    std::string unit = first.substr(std::min(first.size(), first.find_first_not_of("0123456789.+-eE ")));
    if (!model::parse_unit(unit) || dimension == model::dimension::none) unit = names_of(dimension).si;
    const double scale = unit.empty() ? 1 : model::parse_unit(unit).value().value;
    for (v1::Value* one : values) {
      try {
        const Value given = rpc::from_wire(*one);
        one->set_number(given == Value(0.0)
                            ? 0
                            : model::canonical(model::parse_quantity(to_text(given), dimension) / scale));
      } catch (const std::invalid_argument& error) {
        refuse(node, key + ": " + error.what());
      }
    }
    setting.set_name(std::string(*name));
    *study.add_parameters() = std::move(setting);
    return std::string(*name) + (unit.empty() ? "" : " * 1 " + unit);
  }

  model::StudyTable study_table(const toml::table& given, model::StudyTable table, v1::Study& study) const {
    const bool may_sweep = std::ranges::count(model::phase_headings, table.heading) > 0;
    for (const auto& [key, node] : in_file_order(given)) {
      std::vector<Value>& values = table.entries[key];
      if (const auto dimension = model::dimension_in_phases(key);
          may_sweep && dimension && !node->is_value()) {
        values = {swept(*node, key, *dimension, study)};
        continue;
      }
      for (const toml::node* item : items(node)) {
        if (!item->is_string() && !item->is_number() && !item->is_boolean())
          refuse(given, key +
                            " must be a value or a list of values; to sweep it, name a parameter, such as "
                            "\"hole_radius\"");
        values.push_back(rpc::from_wire(value(*item, key)));
      }
    }
    return table;
  }

  void add_aim(const toml::table& table, v1::Study& study) const {
    check_keys(table, {"until", "least", "most", "tail", "per_level"},
               "they say how many realizations a point gets");
    const toml::node *until = table.get("until"), *tail = table.get("tail");
    const toml::node* goal = tail != nullptr ? tail : until;
    if (goal == nullptr || !(goal->is_string() || goal->is_number()))
      refuse(table,
             "realizations needs a number, or an aim such as { until = \"2 %\", most = 400 } or { tail = "
             "1e-6 }");
    v1::Aim& aim = *study.mutable_aim();
    aim.set_origin(origin(table));
    if (until != nullptr) *aim.mutable_until() = value(*until, "until");
    if (tail != nullptr) *aim.mutable_tail() = value(*tail, "tail");
    read(table, "per_level",
         [&](const toml::node& node) { aim.set_per_level(integer(node, "per_level", 1, 1e18)); });
    read(table, "least", [&](const toml::node& node) { aim.set_least(integer(node, "least", 1, 1e18)); });
    read(table, "most",
         [&](const toml::node& node) { study.set_realizations(integer(node, "most", 1, 1e18)); });
  }

  v1::StudyFit fit(const toml::table& table) const {
    check_keys(table, {"law", "models", "where", "errors", "geometry"}, own_keys_first);
    if (!table.contains("law"))
      refuse(table, "a fit needs a law, such as \"irwin\", \"duxbury\" or \"weibull\"");
    v1::StudyFit fit;
    fit.set_origin(origin(table));
    fit.set_law(text(*table.get("law"), "law"));
    read(table, "errors", [&](const toml::node& node) { fit.set_errors(text(node, "errors")); });
    read(table, "geometry", [&](const toml::node& node) { fit.set_geometry(flag(node, "geometry")); });
    read_texts(table, "models", "each model", *fit.mutable_models());
    read_texts(table, "where", "each condition", *fit.mutable_where());
    return fit;
  }

  // Without the content of its part's file.
  v1::StudyPrediction prediction(const toml::table& table) const {
    check_keys(table, {"at", "quantiles", "mean", "where", "tail", "part", "flaws"}, own_keys_first);
    v1::StudyPrediction prediction;
    prediction.set_origin(origin(table));
    v1::PredictRequest& request = *prediction.mutable_request();
    read_texts(table, "at", "each place", *request.mutable_at());
    read_texts(table, "where", "each condition", *request.mutable_data()->mutable_where());
    read(table, "mean", [&](const toml::node& node) { request.set_mean(flag(node, "mean")); });
    read(table, "tail", [&](const toml::node& node) { request.set_tail(text(node, "tail")); });
    read(table, "flaws", [&](const toml::node& node) { request.set_flaws(text(node, "flaws")); });
    read(table, "part",
         [&](const toml::node& node) { request.mutable_part()->set_file(text(node, "part")); });
    read_each(table, "quantiles", [&](const toml::node& node) {
      if (!node.is_number()) refuse(node, "each quantile must be a share such as 0.05, without quotes");
      request.add_quantiles(node.value_or(0.0));
    });
    return prediction;
  }

  void read_exports(const toml::table& own, v1::MeasuredCurves& curves) const {
    read_texts(own, "curves", "each file", *curves.mutable_files());
    read_texts(own, "columns", "each column", *curves.mutable_columns());
    read(own, "test", [&](const toml::node& node) { curves.set_test(text(node, "test")); });
    read(own, "compliance", [&](const toml::node& node) {
      curves.set_compliance(node.value<int>() == 0 ? "0" : text(node, "compliance"));
    });
    read(own, "sizes", [&](const toml::node& node) {
      for (const auto& [name, size] : in_file_order(table(node, "sizes")))
        (*curves.mutable_sizes())[name] = text(*size, "each size");
    });
  }

  // Without the files' contents.
  v1::StudyCalibration calibration(const toml::table& table) const {
    const Names of_strengths{"csv", "censored", "failed", "count", "csv_where"},
        of_curves{"curves", "test", "sizes", "compliance"};
    Names keys = table.contains("curves") ? of_curves : of_strengths;
    keys.insert(keys.end(), {"free", "columns", "where"});
    check_keys(table, keys, own_keys_first);
    if (!(table.contains("csv") || table.contains("curves")) || !table.contains("free"))
      refuse(table,
             "a calibration needs the measurements and the unknowns, such as csv = \"lab.csv\" and free = "
             "[\"alpha\"]");
    v1::StudyCalibration calibration;
    calibration.set_origin(origin(table));
    v1::CalibrateRequest& request = *calibration.mutable_request();
    read_texts(table, "free", "each parameter", *request.mutable_free());
    read_texts(table, "where", "each condition", *request.mutable_data()->mutable_where());
    if (table.contains("curves")) {
      read_exports(table, *request.mutable_curves());
      return calibration;
    }
    v1::Measurements& measurements = *request.mutable_measured()->mutable_measurements();
    measurements.set_file(text(*table.get("csv"), "csv"));
    read(table, "censored",
         [&](const toml::node& node) { measurements.set_censored(text(node, "censored")); });
    read(table, "failed", [&](const toml::node& node) { measurements.set_failed(text(node, "failed")); });
    read(table, "count", [&](const toml::node& node) { measurements.set_count(text(node, "count")); });
    read_texts(table, "columns", "each column", *measurements.mutable_renames());
    read_texts(table, "csv_where", "each condition", *request.mutable_measured()->mutable_where());
    return calibration;
  }

  static constexpr const char* own_keys_first = "the study's own keys go at the top of the file";

  std::string file_;
  StudyErrors& errors_;
};

// Where a line begins, or else the text's end.
std::size_t start_of_line(const std::string& text, std::size_t number) {
  std::size_t start = 0;
  for (std::size_t line = 1; line < number && start < text.size(); ++line)
    start = std::min(text.size() - 1, text.find('\n', start)) + 1;
  return start;
}

std::string mend_for(const std::string& line) {
  const auto has = [&](std::string_view part) { return line.find(part) != std::string::npos; };
  if (has("“") || has("”") || has("„")) return "use straight quotes: \"4 mm\"";
  if (has("\\")) return "write a path with / or in 'single quotes'";
  if (has("\u00a0")) return "replace the no-break space with a plain one";
  return "text and values with units go in quotes (size = \"100 mm\"), a decimal mark is a point, and each "
         "key comes once";
}

// A line that is no TOML gives way to an empty list under its key, so that the lines after it can be read
// too. Throws all errors so far if that does not help.
toml::table parse_toml(std::string text, const std::string& file, StudyErrors& errors) {
  constexpr int most_bad_lines = 25;
  for (int bad_lines = 1;; ++bad_lines) {
    if (const std::size_t line = line_of_too_deep_key(text); line > 0) {
      errors.add(fmt::format("{}:{}: {}", file, line, too_deep_key));
      errors.throw_any();
    }
    try {
      return toml::parse(text);
    } catch (const toml::parse_error& error) {
      const std::size_t start = start_of_line(text, error.source().begin.line);
      const std::string line = text.substr(start, text.find('\n', start) - start);
      errors.add(fmt::format("{}:{}: {}\n  {}\n{}", file, error.source().begin.line, error.description(),
                             line.substr(0, 200), mend_for(line)));
      const std::size_t equals = line.find('=');
      const bool open = std::ranges::count(line, '[') > std::ranges::count(line, ']');
      if (equals == std::string::npos || open || bad_lines == most_bad_lines) errors.throw_any();
      const std::string emptied = line.substr(0, equals) + "= []";
      text.replace(start, line.size(), line == emptied ? "" : emptied);
    }
  }
}

}  // namespace

v1::Study parse_study(const std::string& text, const std::filesystem::path& file, StudyErrors& errors) {
  errors.set_file(file);
  v1::Study study = Reader(file, errors).study(parse_toml(text, file, errors));
  study.set_source(text);
  return study;
}

std::vector<v1::Setting*> file_settings(v1::Study& study) {
  std::vector<v1::Setting*> found;
  const auto search = [&](auto& settings) {
    for (v1::Setting& setting : settings) {
      if (model::file_parameter(setting.name()) != nullptr) found.push_back(&setting);
    }
  };
  search(*study.mutable_parameters());
  for (v1::Case& one : *study.mutable_cases()) search(*one.mutable_settings());
  return found;
}

}  // namespace firn::formats
