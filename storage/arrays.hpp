#pragma once

#include <string>
#include <vector>

#include "storage/database.hpp"

namespace firn::storage {

/// An uploaded map or list of samples.
struct Array {
  std::vector<int> shape;  // slowest axis first
  std::vector<float> values;

  /// Names the array by its content, so that a renamed or re-saved file still finds its runs.
  std::string digest() const;
};

void save_array(Database& database, const std::string& digest, const Array& array);
/// Throws NotFound.
Array load_array(Database& database, const std::string& digest);

}  // namespace firn::storage
