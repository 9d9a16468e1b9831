#include "common/command_line.hpp"

#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>
#include <map>
#include <span>

#include "common/error.hpp"
#include "common/spelling.hpp"
#include "common/usage.hpp"

namespace firn {
namespace {

// A process parses one command line.
std::map<const CLI::App*, std::function<int()>> actions;
std::vector<std::shared_ptr<void>> retained;
std::map<const CLI::Option*, std::vector<std::string>> choices_of;
std::map<std::string, std::function<bool(const std::string&)>> followers_of;
std::map<std::string, std::string> lone_values;
CLI::App* program = nullptr;

const CLI::App* innermost(const CLI::App* app) {
  while (!app->get_subcommands().empty()) app = app->get_subcommands().back();
  return app;
}

std::string full_name(const CLI::App* app) {
  return app->get_parent() == nullptr ? app->get_name()
                                      : full_name(app->get_parent()) + " " + app->get_name();
}

std::string advice(const CLI::App& root) {
  const CLI::App* app = innermost(&root);
  std::vector<std::string> known;
  for (const CLI::App* command : app->get_subcommands({})) known.push_back(command->get_name());
  for (const CLI::App* level = app; level != nullptr; level = level->get_parent()) {
    for (const CLI::Option* option : level->get_options()) known.push_back(option->get_name());
  }
  const std::vector<std::string> extra = root.remaining(true);
  const std::string near = extra.empty() ? "" : nearest_name(extra.front(), known);
  return (near.empty() ? "" : "Did you mean '" + near + "'? ") + "See '" + full_name(app) + " --help'.";
}

OptionUsage usage_of(const CLI::Option* option) {
  OptionUsage usage{.help = option->get_description(),
                    .environment = option->get_envname(),
                    .choices = choices_of[option],
                    .required = option->get_required(),
                    .repeats = option->get_expected_max() > 1};
  for (const std::string& name : option->get_snames()) usage.names.push_back("-" + name);
  for (const std::string& name : option->get_lnames()) usage.names.push_back("--" + name);
  if (option->get_expected_min() > 0)
    usage.value = usage.choices.empty() ? option->get_type_name() : "CHOICE";
  return usage;
}

Usage usage_of(const CLI::App* app) {
  Usage usage{app->get_name(), app->get_description()};
  for (const CLI::Option* option : app->get_options()) {
    if (!option->get_group().empty()) usage.options.push_back(usage_of(option));
  }
  for (const CLI::App* command : app->get_subcommands({})) usage.commands.push_back(usage_of(command));
  return usage;
}

// Answers the installer's --manual and the shells' --complete WORD..., whose words must not be parsed.
bool describe_self(const std::vector<std::string>& words) {
  if (words.empty() || (words[0] != "--manual" && words[0] != "--complete")) return false;
  std::cout << (words[0] == "--manual" ? manual_page(program_usage(), FIRN_VERSION)
                                       : completions(program_usage(), {words.begin() + 1, words.end()}));
  return true;
}

// Gives its value to each option that stands alone: at the end, before another option, or else wherever it
// is.
std::vector<std::string> with_lone_values(std::span<char*> given, bool everywhere) {
  std::vector<std::string> words(given.begin(), given.end());
  for (auto word = words.begin(); word != words.end() && *word != "--"; ++word) {
    if (lone_values.contains(*word) && (everywhere || word + 1 == words.end() || word[1].starts_with('-')))
      *word += "=" + lone_values[*word];
  }
  return words;
}

// Repeats an option before each further word that it takes. CLI11 wants the words backwards.
std::vector<std::string> words_to_parse(const std::vector<std::string>& given) {
  std::vector<std::string> words;
  std::string taker;  // the option whose value the last word was
  for (const std::string& word : given) {
    const bool is_value = !words.empty() && followers_of.contains(words.back());
    if (!taker.empty() && followers_of[taker](word)) {
      words.push_back(taker);
    } else {
      taker = is_value ? words.back() : word.substr(0, word.find('=') + 1);
      if (taker.ends_with('=')) taker.pop_back();
      if (!followers_of.contains(taker)) taker.clear();
    }
    words.push_back(word);
  }
  return {words.rbegin(), words.rend()};
}

}  // namespace

Usage program_usage() { return usage_of(program); }

void give_default(const std::string& name, const std::vector<std::string>& values) {
  CLI::Option* option = program->get_option(name);
  if (option->count() > 0 || values.empty()) return;
  try {
    option->add_result(values)->run_callback();
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what());
  }
}

Option Option::required() { return Option(option_->required()); }
Option Option::value_name(const std::string& name) { return Option(option_->type_name(name)); }
Option Option::from_environment(const std::string& variable) { return Option(option_->envname(variable)); }
Option Option::one_of(const std::vector<std::string>& choices) {
  choices_of[option_] = choices;
  return Option(
      option_->check(CLI::IsMember(choices).description(""))->type_name(CLI::detail::join(choices, "|")));
}
Option Option::between(double least, double most) {
  const std::string range = CLI::detail::to_string(least) + " to " + CLI::detail::to_string(most);
  return Option(option_->check([=](const std::string& text) {
    double value = 0;
    const bool inside = CLI::detail::lexical_cast(text, value) && value >= least && value <= most;
    return inside ? std::string() : "'" + text + "' is not a number from " + range;
  }));
}
Option Option::as_memory() {
  return Option(option_->transform(CLI::AsSizeValue(false).description(""))->type_name("SIZE"));
}
Option Option::takes_several() {
  option_->allow_extra_args(true);
  return *this;
}

Option Option::takes_following(std::function<bool(const std::string& word)> fit) {
  followers_of[option_->get_name()] = std::move(fit);
  return *this;
}

Option Option::alone_means(const std::string& value) {
  lone_values[option_->get_name()] = value;
  return Option(
      option_->check([](const std::string& text) { return text.empty() ? "its value is empty" : ""; }));
}

Option Option::hidden() { return Option(option_->group("")); }

Option Command::option(const std::string& names, Target target, const std::string& help) {
  CLI::Option* option =
      std::visit([&](auto* value) { return app_->add_option(names, *value, help); }, target);
  if (names.starts_with('-')) option->allow_extra_args(false);
  return Option(option);
}

Option Command::flag(const std::string& names, bool* target, const std::string& help) {
  return Option(app_->add_flag(names, *target, help));
}

Command Command::subcommand(const std::string& name, const std::string& help) {
  app_->require_subcommand(0, 1);
  const std::string program = full_name(app_).substr(0, full_name(app_).find(' '));
  return Command(app_->add_subcommand(name, help)
                     ->fallthrough()
                     ->footer("It also takes the options of '" + program + " --help'."));
}

void Command::action(std::function<int()> action) { actions[app_] = std::move(action); }

void Command::retain(std::shared_ptr<void> object) { retained.push_back(std::move(object)); }

int run_program(const std::string& name, const std::string& help, int argc, char** argv,
                const std::function<void(Command)>& declare) {
  CLI::App app(help, name);
  program = &app;
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit then reads as a full disk
  try {
    app.set_version_flag("--version", name + " " FIRN_VERSION);
    app.get_formatter()->column_width(32);
    declare(Command(&app));
    if (describe_self({argv + 1, argv + argc})) return 0;
    try {
      app.parse(words_to_parse(with_lone_values({argv + 1, argv + argc}, false)));
    } catch (const CLI::RequiredError&) {
      // What looked like an option's value may be the missing argument.
      app.parse(words_to_parse(with_lone_values({argv + 1, argv + argc}, true)));
    }
    const auto action = actions.find(innermost(&app));
    if (action == actions.end()) {
      std::cerr << app.help();
      return 2;
    }
    const int status = action->second();
    if (!std::cout.flush()) throw std::runtime_error("cannot write the output; is the disk full?");
    return status;
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    std::cerr << name << ": " << error.what() << "\n" << advice(app) << "\n";
    return 2;
  } catch (const std::exception& error) {
    std::cerr << name << ": " << error.what() << "\n";
    if (dynamic_cast<const Interrupted*>(&error) != nullptr) return Interrupted::status;
    return dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace firn
