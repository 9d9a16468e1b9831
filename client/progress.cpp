#include "client/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "client/text_table.hpp"
#include "common/format.hpp"
#include "common/machine.hpp"

namespace firn::client {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

std::string headline(const v1::StudyStatus& status, bool with_bar) {
  std::string line = status.name() + ": ";
  const std::int64_t runs = status.runs() + status.further_runs();
  if (with_bar) line += bar_text(status.done() + status.failed(), runs);
  line += fmt::format("{}/{} runs done", status.done(), runs);
  if (status.failed() > 0) line += fmt::format(", {} failed", status.failed());
  if (status.cancelled() > 0) line += fmt::format(", {} cancelled", status.cancelled());
  if (status.has_seconds_left()) line += ", about " + duration_text(status.seconds_left()) + " left";
  return line;
}

}  // namespace

std::string bar_text(std::int64_t done, std::int64_t total) {
  constexpr std::int64_t width = 20;
  const std::int64_t filled =
      std::clamp<std::int64_t>(width * done / std::max<std::int64_t>(1, total), 0, width);
  return fmt::format("[{:#<{}}{:.<{}}] ", "", filled, "", width - filled);
}

std::string activity_text(const v1::RunProgress& progress) {
  if (progress.phase() == "finished") return "finished, being stored";
  if (progress.phase() == "suspended") return "suspended with its worker";
  if (progress.steps() == 0) return "preparing";
  if (progress.stress() == 0 && progress.broken_bonds() == 0) return "starting to load";
  std::string text = fmt::format("{} at {} kPa", progress.phase(), rounded_text(progress.stress() / 1e3, 3));
  if (progress.softened_bonds() > 0) text += ", " + counted(progress.softened_bonds(), "bond") + " softened";
  return progress.broken_bonds() == 0 ? text
                                      : text + ", " + counted(progress.broken_bonds(), "bond") + " broken";
}

bool errors_go_to_a_terminal() { return isatty(STDERR_FILENO) != 0 && environment("TERM") != "dumb"; }

std::size_t terminal_width() {
  winsize window = {};
  const bool known =
      errors_go_to_a_terminal() && ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
  return known ? window.ws_col - 1 : 1000;
}

Clock::duration time_to_next_log(Clock::duration elapsed) {
  return std::clamp<Clock::duration>(elapsed / 10, 5s, 5min);
}

ProgressView::ProgressView()
    : terminal_(errors_go_to_a_terminal()), started_(Clock::now()), next_log_(started_ + 1s) {}

void ProgressView::show(const v1::StudyStatus& status, const std::string& remark) {
  constexpr int most_runs = 8;
  const bool ended = status.queued() + status.running() == 0;
  if (!terminal_ && !ended && Clock::now() < next_log_) return;
  next_log_ = Clock::now() + time_to_next_log(Clock::now() - started_);
  const std::size_t width = terminal_width();
  std::vector<std::string> lines{headline(status, terminal_)};
  const int shown = std::min(most_runs, status.active_size());
  for (int i = 0; i < shown; ++i) {
    const v1::RunningRun& run = status.active(i);
    lines.push_back(fmt::format("  {:<44} {}", activity_text(run.progress()), run.label()));
  }
  if (status.running() > shown) lines.push_back(fmt::format("  and {} more", status.running() - shown));
  const std::size_t first_note = lines.size();
  // A local worker takes a moment to connect, and that is no news.
  if (!ended && Clock::now() - started_ > 2s && remark.empty())
    lines.insert(lines.end(), status.notes().begin(), status.notes().end());
  if (!remark.empty()) lines.push_back(remark);

  std::string text = lines_drawn_ > 0 ? fmt::format("\x1b[{}F\x1b[J", lines_drawn_) : "";
  int drawn = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    // Notes are wrapped, since they end with the mend. The other lines change too fast for that.
    std::string rest = printable(lines[i]);
    do {
      const std::string part = clipped(rest, width);
      text.append(part).append("\n");
      rest.erase(0, part.size());
      ++drawn;
    } while (i >= first_note && !rest.empty());
  }
  std::cerr << text;
  if (terminal_) lines_drawn_ = drawn;
}

}  // namespace firn::client
