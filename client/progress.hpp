#pragma once

#include <chrono>
#include <string>

#include "firn/v1/studies.pb.h"

namespace firn::client {

/// Such as "[#####...............] ".
std::string bar_text(std::int64_t done, std::int64_t total);

/// Such as "cracking at 4.2 kPa, 310 bonds broken".
std::string activity_text(const v1::RunProgress& progress);

bool errors_go_to_a_terminal();
/// The characters that fit on a line of standard error.
std::size_t terminal_width();
/// A log of long work gets a few lines every five minutes.
std::chrono::steady_clock::duration time_to_next_log(std::chrono::steady_clock::duration elapsed);

/// Shows a study's progress on standard error: redrawn in place on a terminal, and every few seconds
/// otherwise.
class ProgressView {
 public:
  ProgressView();

  /// `remark` is a last line, if not empty.
  void show(const v1::StudyStatus& status, const std::string& remark);

 private:
  bool terminal_;
  int lines_drawn_ = 0;
  std::chrono::steady_clock::time_point started_, next_log_;
};

}  // namespace firn::client
