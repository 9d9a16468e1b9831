#pragma once

#include <optional>
#include <vector>

#include "storage/studies.hpp"

namespace firn::server {

/// Core-seconds for a unit of a study's forecast work: as its finished runs took, or else `nominal`.
double pace_of(const storage::Study& study, double nominal);

/// The work that waits in the queue, within one transaction. It is read when first needed, at a cost that
/// does not grow with the studies' sizes.
class Outlook {
 public:
  explicit Outlook(storage::Database& database) : database_(database) {}

  /// The core-seconds until a study with queued runs has none. Its owner's earlier studies go first, and
  /// every other user gets as much work meanwhile.
  double core_seconds_until_empty(const storage::Study& study, double nominal_pace) const;

 private:
  /// The studies with queued runs, in turn. Their work is less what an earlier study will compute for them.
  const std::vector<storage::Study>& waiting() const;

  storage::Database& database_;
  mutable std::optional<std::vector<storage::Study>> waiting_;
};

}  // namespace firn::server
