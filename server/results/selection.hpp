#pragma once

#include <functional>
#include <string>
#include <vector>

#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"
#include "storage/studies.hpp"

namespace firn::server {

/// The runs of some studies that meet some conditions. Keeps a reference to the database.
class Selection {
 public:
  /// Throws NotFound for an unknown study and std::invalid_argument for a bad condition.
  Selection(storage::Database& database, const std::vector<std::string>& studies,
            const std::vector<std::string>& where);

  const std::vector<storage::Study>& studies() const { return studies_; }
  /// The parameters that the studies sweep, or in which they differ from each other.
  std::vector<std::string> axes() const;
  /// Whether any of the studies simulates a tail.
  bool has_tail() const;

  /// The results that a short table shows for the studies' tests.
  std::vector<std::string> main_results() const;

  /// Visits each run, by study, point and realization, with the values of the named model::all_columns.
  /// Holds one point in memory at a time. `visit` may pause the database.
  void for_each(const std::vector<std::string>& names,
                const std::function<void(const std::vector<Value>&)>& visit) const;

 private:
  storage::Database& database_;
  std::vector<storage::Study> studies_;
  std::vector<model::Condition> conditions_;
};

}  // namespace firn::server
