#pragma once

#include <functional>
#include <map>
#include <string>

#include "firn/v1/documents.pb.h"
#include "server/access/access.hpp"
#include "server/core.hpp"

// A whole study, out of one store and into another. The client turns the pages into a file and back.
namespace firn::archive {

/// The digest of each map and list of samples that a study's runs use, by its path.
std::map<std::string, std::string> files_of(storage::Database& database, const storage::Study& study);

/// Sends the study, and then each finished run that meets the conditions, once. It pauses the database while
/// it sends. Throws std::invalid_argument.
void export_study(storage::Database& database, const v1::ExportRequest& request,
                  const std::function<void(const v1::StudyPage&)>& send);

/// Stores the pages that `read` gives until it returns false. The study is checked as a
/// submitted one is, and each run must be one that it asks for. No stored result or study is ever replaced,
/// and nothing is queued. Throws std::invalid_argument, or Denied for the name of another user's study.
v1::Imported import_study(server::Core& core, const server::Caller& caller,
                          const std::function<bool(v1::ImportPage&)>& read);

}  // namespace firn::archive
