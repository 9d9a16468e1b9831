#pragma once

#include <vector>

#include "storage/studies.hpp"

namespace firn::server {

/// Core-seconds for a unit of a study's forecast work: as its finished runs took, or else `nominal`.
double pace_of(const storage::Study& study, double nominal);

/// The work that waits in the queue, at one moment. Its cost does not grow with the studies' sizes.
class Outlook {
 public:
  explicit Outlook(storage::Database& database);

  /// The core-seconds until a study has nothing queued. Its owner's earlier studies go first, and every
  /// other user gets as much work meanwhile.
  double core_seconds_until_empty(const storage::Study& study, double nominal_pace) const;

 private:
  std::vector<storage::Study> waiting_;  // their work, less what an earlier study will compute for them
};

}  // namespace firn::server
