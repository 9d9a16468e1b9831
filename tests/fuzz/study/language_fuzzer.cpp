// Units, conditions and CSV headers.
#include <cstdint>
#include <stdexcept>

#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/column_header.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace firn;
  const std::string text(data, data + size);
  model::parse_header(text);
  try {
    model::parse_quantity(text, model::dimension::density);
  } catch (const std::invalid_argument&) {
  }
  try {
    const Value values[] = {{}, 0.5, std::string("dynamic"), true};
    model::Condition(text, model::all_columns()).holds([&](std::size_t i) -> const Value& {
      return values[i % 4];
    });
  } catch (const std::invalid_argument&) {
  }
  return 0;
}
