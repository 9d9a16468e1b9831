#include <cstdint>

#include "formats/text.hpp"
#include "tests/fuzz/files/support.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace firn::formats;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (const auto text = unless_refused([&] { return decode_text(bytes, "fuzz"); })) {
    require(text->find_first_of(std::string_view("\r\0", 2)) == std::string::npos);
    // Valid UTF-8 decodes to itself; the prefix hides anything that looks like a mark.
    require(decode_text("x" + *text, "again") == "x" + *text);
  }
  return 0;
}
