#pragma once

#include <map>
#include <memory>
#include <vector>

#include "server/answers/observations.hpp"
#include "server/inference/tail.hpp"

namespace firn::server {

/// The tails that were simulated from the fair runs among some observations.
class StoredTails {
 public:
  StoredTails() = default;
  /// None unless `y` is a stored run's peak stress or load. Notes those that it cannot use.
  StoredTails(storage::Store& store, const v1::DataSource& source, const std::string& y, Observations& rows);

  bool empty() const { return tails_.empty(); }
  /// Null unless a tail has this as its first run that broke.
  std::shared_ptr<const inference::Tail> begun_by(std::int64_t run) const;

 private:
  std::map<std::int64_t, std::shared_ptr<const inference::Tail>> tails_;
};

}  // namespace firn::server
