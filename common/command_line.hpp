#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

// A thin face on CLI11, whose header takes too long to compile for every command's file to include it.
namespace firn {

class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}
  Option required();
  Option value_name(const std::string& name);
  Option from_environment(const std::string& variable);
  Option one_of(const std::vector<std::string>& choices);
  Option between(double least, double most);
  /// Takes sizes such as 512M or 16GiB, in bytes.
  Option as_memory();
  Option hidden();
  /// The option may be given without a value, and then has this one.
  Option alone_means(const std::string& value);
  /// For a list: one use of the option may give several values.
  Option takes_several();
  /// The same where a positional argument may come next: it takes only the further words that `fit`.
  Option takes_following(std::function<bool(const std::string& word)> fit);

 private:
  CLI::Option* option_;
};

/// A handle on a program or one of its commands. Targets must outlive the parse.
class Command {
 public:
  using Target = std::variant<std::string*, std::vector<std::string>*, int*, std::int64_t*, double*>;

  explicit Command(CLI::App* app) : app_(app) {}
  /// A name without dashes is positional. A list target takes one value for each use of a dashed option.
  Option option(const std::string& names, Target target, const std::string& help);
  Option flag(const std::string& names, bool* target, const std::string& help);
  Command subcommand(const std::string& name, const std::string& help);
  /// Runs if this is the innermost command given. Returns the exit status.
  void action(std::function<int()> action);

  /// Makes an `Arguments` that lives as long as the command, for its options' targets.
  template <class Arguments>
  Arguments& keep() {
    const auto arguments = std::make_shared<Arguments>();
    retain(arguments);
    return *arguments;
  }

 private:
  void retain(std::shared_ptr<void> object);

  CLI::App* app_;
};

/// Declares, parses and runs a program. Prints any error, and returns 2 for bad input and 1 for a failure.
int run_program(const std::string& name, const std::string& help, int argc, char** argv,
                const std::function<void(Command)>& declare);

}  // namespace firn
