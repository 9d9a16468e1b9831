#pragma once

#include "client/session.hpp"

namespace firn::client {

/// Waits until a study has no queued or running runs, computing them here if the store is local, and riding
/// out a remote server's restart. Returns the exit status: 0 if every run is done, and otherwise says why
/// not.
int follow(Session& session, const std::string& study, int threads, bool show_progress);

/// One line about a study that has been checked or submitted, and its material, maps and warnings, on
/// standard error.
void announce(const v1::Plan& plan);

/// A line for each of its facts, under their topics.
std::vector<std::string> fact_lines(const v1::Plan& plan);

void declare_threads(Command& command, int* threads);

}  // namespace firn::client
