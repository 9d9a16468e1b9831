#include <cmath>
#include <cstdint>

#include "formats/sections.hpp"
#include "tests/fuzz/files/support.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace firn::formats;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const ReadOptions options{static_cast<Decimal>(size % 3)};
  if (const auto table = unless_refused([&] { return parse_table(bytes, "fuzz", options); })) {
    require(!table->headers.empty() && !table->rows.empty());
    int line = 0;
    for (const Row& row : table->rows) {
      require(row.line > line && row.cells.size() == table->headers.size());
      line = row.line;
      for (const Cell& cell : row.cells) require(std::isfinite(cell.number));
    }
  }
  if (const auto sections = unless_refused([&] { return parse_sections(bytes, "fuzz", options); })) {
    for (const Section& section : *sections) require(section.titles.size() >= 2 && !section.rows.empty());
  }
  return 0;
}
