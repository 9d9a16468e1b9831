#pragma once

#include <filesystem>

#include "firn/v1/documents.pb.h"
#include "storage/store.hpp"
#include "storage/studies.hpp"

namespace firn::archive {

/// An archive that has been checked by itself.
struct Arrival {
  storage::NewStudy study;
  std::int64_t runs = 0;  // that the study asks for
  /// A file of `finished` delimited FinishedRun messages.
  std::filesystem::path spool;
  std::int64_t finished = 0;
};

/// As a point has them, and so without the run's lineage.
std::string settings_of(const v1::FinishedRun& run);

/// Adds an archive to the store, in changes so short that nobody waits long for the writer. All that could
/// refuse it is checked first, and a new study appears only once it is whole. Throws std::invalid_argument,
/// or Denied.
v1::Imported merge(storage::Store& store, const Arrival& arrival, bool keep_stored);

}  // namespace firn::archive
