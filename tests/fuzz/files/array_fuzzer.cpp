#include <cmath>
#include <cstdint>

#include "formats/array.hpp"
#include "formats/shape.hpp"
#include "tests/fuzz/files/support.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace firn::formats;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (const auto map = unless_refused([&] { return parse_map(bytes, "fuzz"); })) {
    require(map->shape.size() == 2 || map->shape.size() == 3);
    require(!map->values.empty() && map->values.size() == count_values(map->shape));
    for (const double value : map->values) require(std::isfinite(value) && value >= 0);
  }
  if (const auto samples = unless_refused([&] { return parse_samples(bytes, "fuzz"); })) {
    require(!samples->empty());
    for (const double value : *samples) require(std::isfinite(value) && value > 0);
  }
  return 0;
}
