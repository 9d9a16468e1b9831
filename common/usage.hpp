#pragma once

#include <string>
#include <vector>

// A program's declared command line as plain data, from which its manual, its completion and its settings
// file follow. Hidden options are left out.
namespace firn {

struct OptionUsage {
  std::vector<std::string> names;  // with their dashes, the long one last; none if it is positional
  std::string value;               // such as "FILE"; empty for a flag
  std::string help, environment;
  std::vector<std::string> choices;
  bool required = false;
  bool repeats = false;
};

struct Usage {
  std::string name, help;
  std::vector<OptionUsage> options;
  std::vector<Usage> commands;
};

/// Of the program that run_program is running.
Usage program_usage();

/// Gives one of that program's own options these values, unless the command line or the environment gave it
/// any. For use in its action. Throws std::invalid_argument if the option refuses them.
void give_default(const std::string& option, const std::vector<std::string>& values);

/// The program's manual page, in roff.
std::string manual_page(const Usage& program, const std::string& version);

/// What may stand for the last of `words`, which follow the program's name. The first line is "words",
/// "files" or "directories"; each other line is a word, a tab and its help.
std::string completions(const Usage& program, const std::vector<std::string>& words);

}  // namespace firn
