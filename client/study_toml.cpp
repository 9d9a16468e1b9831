#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "client/study_file.hpp"
#include "common/rpc/wire.hpp"
#include "common/spelling.hpp"

namespace firn::client {
namespace {

using Names = std::vector<std::string>;
const Names top_keys = {"name", "realizations", "seed",  "pairing", "priority",
                        "only", "parameters",   "cases", "fit"};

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
  explicit Reader(std::string file) : file_(std::move(file)) {}

  v1::Study study(const toml::table& root) const {
    check_keys(root, top_keys, "parameters go below a line [parameters]");
    v1::Study study;
    if (const toml::node* node = root.get("name")) study.set_name(text(*node, "name"));
    if (const toml::node* node = root.get("pairing")) study.set_pairing(text(*node, "pairing"));
    if (const toml::node* node = root.get("realizations"))
      study.set_realizations(integer(*node, "realizations", 1, 1e18));
    if (const toml::node* node = root.get("seed")) study.set_seed(integer(*node, "seed", 0, 1e19));
    if (const toml::node* node = root.get("priority"))
      study.set_priority(static_cast<int>(integer(*node, "priority", -1e6, 1e6)));
    for (const toml::node* node : items(root.get("only"))) {
      v1::Condition& condition = *study.add_only();
      condition.set_expression(text(*node, "each condition"));
      condition.set_origin(origin(*node));
    }
    if (const toml::node* node = root.get("parameters"))
      add_settings(table(*node, "[parameters]"), *study.mutable_parameters());
    for (const toml::node* node : items(root.get("cases")))
      add_settings(table(*node, "[[cases]]"), *study.add_cases()->mutable_settings());
    for (const toml::node* node : items(root.get("fit"))) *study.add_fits() = fit(table(*node, "[[fit]]"));
    return study;
  }

 private:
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
      refuse(*node, fmt::format("unknown key '{}'; {}", key,
                                near.empty() ? fmt::format("the keys here are {}, and {}",
                                                           fmt::join(known, ", "), hint)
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
    if (const toml::node* log = table.get("log")) {
      if (!log->is_boolean()) refuse(*log, "log must be true or false, without quotes");
      range.set_log(log->as_boolean()->get());
    }
    return range;
  }

  void add_settings(const toml::table& table,
                    google::protobuf::RepeatedPtrField<v1::Setting>& settings) const {
    for (const auto& [name, node] : in_file_order(table)) {
      if (std::find(top_keys.begin(), top_keys.end(), name) != top_keys.end()) {
        refuse(*node, "'" + name + "' is no parameter; move it to the top of the file, above any [section]");
      }
      v1::Setting& setting = *settings.Add();
      setting.set_name(name);
      setting.set_origin(origin(*node));
      if (node->is_table()) {
        *setting.mutable_range() = range(*node->as_table(), name);
        continue;
      }
      for (const toml::node* item : items(node)) *setting.add_values() = value(*item, name);
    }
  }

  v1::StudyFit fit(const toml::table& table) const {
    check_keys(table, {"law", "models", "where", "errors"}, "the study's own keys go at the top of the file");
    if (!table.contains("law")) refuse(table, "a fit needs a law: \"irwin\", \"duxbury\" or \"weibull\"");
    v1::StudyFit fit;
    fit.set_origin(origin(table));
    fit.set_law(text(*table.get("law"), "law"));
    if (const toml::node* node = table.get("errors")) fit.set_errors(text(*node, "errors"));
    for (const toml::node* node : items(table.get("models"))) fit.add_models(text(*node, "each model"));
    for (const toml::node* node : items(table.get("where"))) fit.add_where(text(*node, "each condition"));
    return fit;
  }

  std::string file_;
};

std::string line_of(const std::string& text, std::size_t number) {
  std::size_t start = 0;
  for (std::size_t line = 1; line < number && start != std::string::npos; ++line) {
    start = text.find('\n', start);
    if (start != std::string::npos) ++start;
  }
  return start == std::string::npos
             ? ""
             : text.substr(start, std::min<std::size_t>(text.find('\n', start) - start, 200));
}

std::string mend_for(const std::string& line) {
  const auto has = [&](std::string_view part) { return line.find(part) != std::string::npos; };
  if (has("“") || has("”") || has("„")) return "use straight quotes: \"4 mm\"";
  if (has("\\")) return "write a path with / or in 'single quotes'";
  if (has("\u00a0")) return "replace the no-break space with a plain one";
  return "text and values with units go in quotes (size = \"100 mm\"), a decimal mark is a point, and each "
         "key comes once";
}

}  // namespace

v1::Study parse_study(const std::string& text, const std::filesystem::path& file) {
  try {
    const toml::table root = toml::parse(text);
    v1::Study study = Reader(file).study(root);
    if (!root.contains("name")) study.set_name(file.stem());
    study.set_source(text);
    return study;
  } catch (const toml::parse_error& error) {
    const std::string line = line_of(text, error.source().begin.line);
    throw std::invalid_argument(fmt::format("{}:{}: {}\n  {}\n{}", file.string(), error.source().begin.line,
                                            error.description(), line, mend_for(line)));
  }
}

}  // namespace firn::client
