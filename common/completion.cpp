#include <algorithm>

#include "common/usage.hpp"

namespace firn {
namespace {

// How far a command line has got.
struct Position {
  std::vector<const Usage*> commands;    // outermost first; the options of all of them apply
  const OptionUsage* waiting = nullptr;  // for its value
  int arguments = 0;

  const OptionUsage* option(const std::string& name) const {
    for (auto level = commands.rbegin(); level != commands.rend(); ++level) {
      for (const OptionUsage& option : (*level)->options) {
        if (std::ranges::count(option.names, name) > 0) return &option;
      }
    }
    return nullptr;
  }

  const OptionUsage* next_argument() const {
    int before = arguments;
    for (const OptionUsage& option : commands.back()->options) {
      if (option.names.empty() && (before-- == 0 || option.repeats)) return &option;
    }
    return nullptr;
  }

  void pass(const std::string& word) {
    const std::vector<Usage>& inner = commands.back()->commands;
    if (waiting != nullptr) {
      // Bash splits --name=value into three words.
      if (word != "=") waiting = nullptr;
    } else if (word.starts_with('-')) {
      const OptionUsage* named = option(word);
      if (named != nullptr && !named->value.empty()) waiting = named;
    } else if (const auto command = std::ranges::find(inner, word, &Usage::name); command != inner.end()) {
      commands.push_back(&*command);
      arguments = 0;
    } else {
      ++arguments;
    }
  }
};

std::string kind_of(const OptionUsage* option) {
  if (option == nullptr || !option->choices.empty()) return "words";
  if (option->value == "DIR") return "directories";
  const std::string& name = option->value;
  // One with a dot is such as STUDY.toml.
  const bool file = name.starts_with("FILE") || name == "MAP" || name.find('.') != std::string::npos;
  return file ? "files" : "words";
}

}  // namespace

std::string completions(const Usage& program, const std::vector<std::string>& words) {
  Position position{{&program}};
  for (std::size_t i = 0; i + 1 < words.size(); ++i) position.pass(words[i]);
  const std::string typed = words.empty() ? "" : words.back();
  std::string lines;
  const auto offer = [&](const std::string& word, const std::string& help) {
    if (word.starts_with(typed)) lines += word + "\t" + help.substr(0, help.find('\n')) + "\n";
  };

  const OptionUsage* value = position.waiting != nullptr ? position.waiting
                             : typed.starts_with('-')    ? nullptr
                                                         : position.next_argument();
  if (value != nullptr) {
    for (const std::string& choice : value->choices) offer(choice, "");
  } else if (!typed.starts_with('-') && !position.commands.back()->commands.empty()) {
    for (const Usage& command : position.commands.back()->commands) offer(command.name, command.help);
  } else {
    for (const Usage* command : position.commands) {
      for (const OptionUsage& option : command->options) {
        if (!option.names.empty() && position.option(option.names.back()) == &option)
          offer(option.names.back(), option.help);
      }
    }
  }
  return kind_of(value) + "\n" + lines;
}

}  // namespace firn
