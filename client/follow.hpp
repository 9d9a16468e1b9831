#pragma once

#include "client/session.hpp"

namespace firn::client {

/// Waits until a study has no queued or running runs, computing them here if the store is local, and riding
/// out a remote server's restart. Returns the exit status: 0 if every run is done, and otherwise says why
/// not.
int follow(Session& session, const std::string& study, const LocalMeans& means, bool show_progress);

/// One line about a study that has been checked or submitted, and its material, maps and warnings, on
/// standard error. What a GPU can do is told only if there is one.
void announce(v1::Plan plan, bool has_gpu = false);

/// Throws std::invalid_argument for a GPU that cannot be used, as with a remote server.
void check_means(const Common& common, const LocalMeans& means);

/// A line for each of its facts, under their topics.
std::vector<std::string> fact_lines(const v1::Plan& plan);

}  // namespace firn::client
