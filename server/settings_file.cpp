#include "server/settings_file.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "common/spelling.hpp"
#include "common/usage.hpp"
#include "formats/study/nesting.hpp"
#include "formats/text.hpp"

namespace firn::server {
namespace {

namespace fs = std::filesystem;

std::string key_for(std::string name) {
  std::ranges::replace(name, '-', '_');
  return name;
}

class Reader {
 public:
  explicit Reader(fs::path file) : file_(std::move(file)) {
    std::map<std::string, OptionUsage> all;
    for (const OptionUsage& option : program_usage().options)
      all[key_for(option.names.back().substr(2))] = option;
    for (const char* key : {"help", "version", "config"}) all.erase(key);
    for (const auto& [key, option] : all) {
      const std::string prefix = std::string(section) + "_";
      const bool inside = key.starts_with(prefix);
      keys_[inside ? section : ""][key.substr(inside ? prefix.size() : 0)] = option;
    }
  }

  void read(const toml::table& table, const std::string& within) const {
    std::map<std::string, int> seen;
    for (const auto& [written, node] : table) {
      const std::string key = key_for(std::string(written.str()));
      const auto found = keys_.at(within).find(key);
      if (found == keys_.at(within).end()) refuse(node, unknown(key, within));
      if (seen[key]++ > 0) refuse(node, "'" + key + "' is set twice; remove one");
      if (key == section && node.is_table()) {
        give_default(found->second.names.back(), {"true"});
        read(*node.as_table(), section);
      } else {
        give(key, found->second, node);
      }
    }
  }

 private:
  static constexpr const char* section = "slurm";

  [[noreturn]] void refuse(const toml::node& node, const std::string& message) const {
    throw std::invalid_argument(fmt::format("{}:{}: {}", file_.string(), node.source().begin.line, message));
  }

  std::string unknown(const std::string& key, const std::string& within) const {
    if (keys_.at(within.empty() ? section : "").contains(key))
      return fmt::format("'{}' belongs {} the line [{}]", key, within.empty() ? "below" : "above", section);
    std::vector<std::string> known;
    for (const auto& [name, option] : keys_.at(within)) known.push_back(name);
    const std::string near = nearest_name(key, known);
    return "there is no setting '" + key + "'; " +
           (near.empty() ? "the settings are the options in 'firn-server --help'"
                         : "did you mean '" + near + "'?");
  }

  std::string text_of(const std::string& key, const OptionUsage& option, const toml::node& node) const {
    if (option.value.empty() != node.is_boolean() || !node.is_value()) {
      refuse(node, "'" + key + "' takes " +
                       (option.value.empty() ? "true or false, without quotes"
                        : option.repeats     ? "a list of texts, such as [\"a\", \"b\"]"
                                             : "one number, or one text in quotes"));
    }
    if (!node.is_string()) {
      std::ostringstream text;
      node.visit([&](const auto& value) { text << value; });
      return text.str();
    }
    const std::string& text = node.as_string()->get();
    if (text.find('\0') != std::string::npos) refuse(node, "'" + key + "' has a NUL character; remove it");
    const bool is_path = (option.value == "FILE" || option.value == "DIR") && !text.empty();
    if (is_path && text.starts_with('~')) refuse(node, "'~' is not expanded here; write the whole path");
    return is_path ? (file_.parent_path() / text).string() : text;
  }

  void give(const std::string& key, const OptionUsage& option, const toml::node& node) const {
    std::vector<std::string> values;
    if (option.repeats && node.is_array()) {
      for (const toml::node& item : *node.as_array()) values.push_back(text_of(key, option, item));
    } else {
      values.push_back(text_of(key, option, node));
    }
    try {
      give_default(option.names.back(), values);
    } catch (const std::invalid_argument& error) {
      refuse(node, error.what());
    }
  }

  fs::path file_;
  std::map<std::string, std::map<std::string, OptionUsage>> keys_;  // by section
};

}  // namespace

void SettingsFile::declare(Command& command) {
  command.option("--config", &path_, "A TOML file of these options, such as max_runs = 1000, and [slurm]")
      .value_name("FILE");
}

void SettingsFile::apply() const {
  if (path_.empty()) return;
  const std::string text = formats::read_text(path_);
  if (const std::size_t line = formats::line_of_too_deep_key(text); line > 0)
    throw std::invalid_argument(fmt::format("{}:{}: {}", path_, line, formats::too_deep_key));
  try {
    Reader(path_).read(toml::parse(text), "");
  } catch (const toml::parse_error& error) {
    throw std::invalid_argument(
        fmt::format("{}:{}: {}\nWrite each setting once, as name = 12 or name = \"text in straight quotes\", "
                    "with plain spaces.",
                    path_, error.source().begin.line, error.description()));
  }
}

}  // namespace firn::server
