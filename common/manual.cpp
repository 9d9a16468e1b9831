#include <fmt/format.h>

#include "common/usage.hpp"

namespace firn {
namespace {

std::string roff(const std::string& text) {
  std::string escaped = text.starts_with('.') ? "\\&" : "";
  for (const char c : text) {
    escaped += c == '\\'   ? "\\e"
               : c == '-'  ? "\\-"
               : c == '\'' ? "\\(aq"
               : c == '~'  ? "\\(ti"
               : c == '\n' ? "\n.br\n\\&"
                           : std::string(1, c);
  }
  return escaped;
}

std::string bold(const std::string& text) { return "\\fB" + roff(text) + "\\fR"; }

std::string spelling(const OptionUsage& option) {
  std::string text;
  for (const std::string& name : option.names) text += (text.empty() ? "" : ", ") + bold(name);
  if (option.value.empty()) return text;
  const std::string value = option.choices.empty() ? "\\fI" + roff(option.value) + "\\fR"
                                                   : roff(fmt::format("{}", fmt::join(option.choices, "|")));
  return text + (text.empty() ? "" : " ") + value;
}

std::string synopsis(const std::string& name, const Usage& command) {
  std::string text = bold(name);
  bool has_options = false;
  for (const OptionUsage& option : command.options) {
    if (option.required || option.names.empty()) {
      text += (option.required ? " " + spelling(option) : " [" + spelling(option) + "]") +
              (option.repeats ? "..." : "");
    } else {
      has_options = has_options || option.names.back() != "--help";
    }
  }
  return text + (has_options ? " [\\fIOPTION\\fR]..." : "") +
         (command.commands.empty() ? "" : " \\fICOMMAND\\fR") + "\n";
}

std::string entry(const OptionUsage& option) {
  std::string text = ".TP\n" + spelling(option) + "\n" + roff(option.help) + "\n";
  if (option.repeats && !option.names.empty()) text += "(may be repeated)\n";
  if (!option.environment.empty()) text += "(or set " + bold(option.environment) + ")\n";
  return text;
}

std::string commands_of(const std::string& name, const Usage& parent) {
  std::string text;
  for (const Usage& command : parent.commands) {
    const std::string full = name + " " + command.name;
    text += ".SS \"" + roff(full) + "\"\n" + synopsis(full, command) + ".PP\n" + roff(command.help) + "\n";
    for (const OptionUsage& option : command.options) {
      if (option.names.empty() || option.names.back() != "--help") text += entry(option);
    }
    text += commands_of(full, command);
  }
  return text;
}

}  // namespace

std::string manual_page(const Usage& program, const std::string& version) {
  std::string title = program.name;
  for (char& c : title) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  std::string text = fmt::format(".TH {} 1 \"\" \"Firn {}\" \"Firn manual\"\n.nh\n.ad l\n", title, version);
  text += ".SH NAME\n" + roff(program.name + " - " + program.help) + "\n";
  text += ".SH SYNOPSIS\n" + synopsis(program.name, program);
  text += ".SH OPTIONS\nDefaults are in brackets.\n";
  if (!program.commands.empty()) text += "These options go with every command.\n";
  for (const OptionUsage& option : program.options) text += entry(option);
  if (!program.commands.empty()) text += ".SH COMMANDS\n" + commands_of(program.name, program);
  text +=
      ".SH \"EXIT STATUS\"\n.TP\n0\nDone.\n.TP\n1\nA failure, such as failed runs or a server out of reach.\n"
      ".TP\n2\nBad input.\n.SH \"SEE ALSO\"\n";
  for (const char* other : {"firn", "firn-server", "firn-worker"}) {
    if (other != program.name) text += bold(other) + "(1),\n";
  }
  return text + "and the guides and examples in \\fIshare/doc/firn\\fR, under the installation's prefix.\n";
}

}  // namespace firn
