#include "formats/text.hpp"

#include "formats/output.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

using namespace std::string_literals;

std::string widened(std::u16string_view text, int unit, bool big_endian) {
  std::string bytes;
  for (const uint32_t c : text) {
    for (int i = 0; i < unit; ++i) bytes += static_cast<char>(c >> (8 * (big_endian ? unit - 1 - i : i)));
  }
  return bytes;
}

TEST(Text, ReadsUtf16AndUtf32WithOrWithoutAMark) {
  for (const int unit : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      for (const std::u16string& mark : {u""s, u"\uFEFF"s}) {
        const std::string bytes = widened(mark + u"α = 4 µm\r\nb", unit, big_endian);
        EXPECT_EQ(decode_text(bytes, "f"), "α = 4 µm\nb");
        EXPECT_EQ(decode_text(bytes + '\x1A', "f"), "α = 4 µm\nb");
      }
    }
  }
}

TEST(Text, ReadsUtf8AndFallsBackToWindows1252) {
  EXPECT_EQ(decode_text("\xEF\xBB\xBFµm", "f"), "µm");
  EXPECT_EQ(decode_text("\xB5m \x96 kg/m\xB3", "f"), "µm – kg/m³");
  // Neither words of another language nor a last letter that could begin a longer one change that.
  EXPECT_EQ(decode_text("Pr\xFC"
                        "fung der Festigkeit \x80",
                        "f"),
            "Prüfung der Festigkeit €");
  EXPECT_EQ(decode_text("1,caf\xE9", "f"), "1,café");
}

TEST(Text, UnifiesLineEndsAndDropsPadding) {
  EXPECT_EQ(decode_text("a\r\nb\rc\n\r\n\x1A", "f"), "a\nb\nc\n\n");
  EXPECT_EQ(decode_text("a\n" + std::string(500, '\0'), "f"), "a\n");
}

TEST(Text, RefusesWhatIsNotText) {
  for (const Refused& bad : std::vector<Refused>{{"PK\x03\x04rest", "not plain text"},
                                                 {"%PDF-1.4\n", "perhaps \"PDF document"},
                                                 {"{\\rtf1 1.5}", "perhaps \"Rich Text"},
                                                 {"first\nsecond\x01", "f, line 2: this is not plain text"},
                                                 {"\xFF\xFEx\0\n\0\0\xD8y\0"s, "not plain text"},
                                                 {"\xEF\xBB\xBF \r\n", "f: the file is empty"}}) {
    EXPECT_THAT(refusal([&] { decode_text(bad.bytes, "f"); }), HasSubstr(bad.message));
  }
}

TEST(Text, ExplainsPathsThatCannotBeRead) {
  const Scratch scratch;
  write_file(scratch / "empty", "");
  EXPECT_THAT(refusal([&] { read_bytes(scratch / "gone"); }), HasSubstr("gone: there is no such file"));
  EXPECT_THAT(refusal([&] { read_bytes(scratch / "empty"); }), HasSubstr("empty: the file is empty"));
  EXPECT_THAT(refusal([&] { read_bytes(scratch.path); }), HasSubstr("is a directory"));
}

}  // namespace
}  // namespace firn::formats
