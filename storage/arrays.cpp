#include "storage/arrays.hpp"

#include <fmt/format.h>

#include <sstream>

#include "common/bytes.hpp"
#include "common/error.hpp"

namespace firn::storage {

std::string Array::digest() const {
  const std::string_view bytes(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float));
  return firn::digest(fmt::format("{}:{}", fmt::join(shape, " "), firn::digest(bytes)));
}

void save_array(Database& database, const std::string& digest, const Array& array) {
  if (database.integer("SELECT 1 FROM array WHERE digest = ?", digest) != 0) return;
  database.run("INSERT INTO array VALUES (?, ?, ?)", digest, fmt::format("{}", fmt::join(array.shape, " ")),
               Blob{compress_floats(array.values)});
}

Array load_array(Database& database, const std::string& digest) {
  Rows rows = database.query("SELECT shape, data FROM array WHERE digest = ?", digest);
  if (!rows.next()) throw NotFound("the store has no map with this digest; submit its study again");
  Array array;
  std::size_t count = 1;
  std::istringstream shape(rows.text(0));
  for (int size = 0; shape >> size; count *= size) array.shape.push_back(size);
  array.values = decompress_floats(rows.text(1), count);
  return array;
}

}  // namespace firn::storage
