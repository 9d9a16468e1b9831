#pragma once

#include <map>
#include <memory>
#include <string>

#include "firn/v1/studies.pb.h"
#include "model/runs/sample.hpp"
#include "storage/arrays.hpp"

namespace firn::sweep {

/// Throws std::invalid_argument unless the values fill the shape and are finite, not negative and not all
/// zero.
field::Map checked_map(const v1::Array& array);

/// The maps and samples that came with a study.
class Files {
 public:
  /// Joins the pages, and checks each file as checked_map does.
  explicit Files(const v1::SubmitRequest& request);

  /// Each throws std::invalid_argument for a file that did not come.
  const std::string& digest(const std::string& path) const;
  model::MapSource by_path() const;

  model::MapSource by_digest() const;
  storage::Array array(const std::string& digest) const;
  const std::map<std::string, std::string>& digests() const { return digests_; }

 private:
  std::map<std::string, std::string> digests_;
  std::map<std::string, std::shared_ptr<const field::Map>> maps_;
};

}  // namespace firn::sweep
