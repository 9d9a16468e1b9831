#include "server/figures/gnuplot.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <system_error>

#include "common/posix.hpp"
#include "common/process.hpp"

namespace firn::figures {

std::string gnuplot_string(std::string_view text) {
  // gnuplot expands backticks and @ before it reads octal escapes, so an escaped byte is never syntax.
  std::string quoted = "\"";
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool plain = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte > 0x7F;
    if (byte <= ' ' || byte == 0x7F) {
      quoted += ' ';
    } else {
      quoted += plain ? std::string(1, text[i]) : fmt::format("\\{:03o}", byte);
    }
    // Its terminals would read these as the codes of other characters. A zero-width space parts them.
    if (text.substr(i).starts_with("&#") || text.substr(i).starts_with("\\U+")) quoted += "\u200B";
  }
  return quoted + '"';
}

std::string run_gnuplot(const std::string& script, const std::filesystem::path& scratch) {
  Descriptor(scratch / "script", O_WRONLY | O_CREAT).write(script);
  const Descriptor output(scratch / "output", O_WRONLY | O_CREAT),
      errors(scratch / "errors", O_WRONLY | O_CREAT);
  std::optional<int> status;
  try {
    Process gnuplot({"gnuplot", "--default-settings", scratch / "script"},
                    {.output = output.get(), .errors = errors.get()});
    status = gnuplot.wait(std::chrono::minutes(2));
  } catch (const std::system_error& error) {
    if (error.code() != std::errc::no_such_file_or_directory) throw;
    throw std::runtime_error(
        "figures need gnuplot, which is not on the PATH of the machine that holds the store; install it "
        "there "
        "(on Debian, the package gnuplot-nox)");
  }
  if (!status)
    throw std::runtime_error("gnuplot took over two minutes; draw fewer runs with --where or --limit");
  if (*status != 0) {
    const std::string message = read_trimmed(scratch / "errors");
    throw std::runtime_error(
        fmt::format("gnuplot ended with status {}; Firn needs version 5.4 or later, with Cairo: {}", *status,
                    message.substr(message.rfind('\n') + 1)));
  }
  return Descriptor(scratch / "output", O_RDONLY).read_all();
}

}  // namespace firn::figures
