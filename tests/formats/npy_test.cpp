#include "formats/npy.hpp"

#include "formats/text.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

using namespace std::string_literals;

// Laid out as numpy.lib.format describes.
std::string npy(const std::string& type, const std::string& shape, const std::string& data,
                bool fortran = false, char version = 1) {
  const std::string header = "{'descr': '" + type + "', 'fortran_order': " + (fortran ? "True" : "False") +
                             ", 'shape': (" + shape + "), }\n";
  return "\x93NUMPY"s + version + '\0' + static_cast<char>(header.size()) +
         std::string(version == 1 ? 1 : 3, '\0') + header + data;
}

double only_value(const std::string& type, const std::string& data) {
  return parse_npy(npy(type, "1,", data), "a").values.at(0);
}

TEST(Npy, ReadsEveryKindOfNumber) {
  // The bit patterns are IEEE 754's and two's complement.
  EXPECT_EQ(only_value("<f2", "\0\x3E"s), 1.5);
  EXPECT_EQ(only_value("<f2", "\x01\0"s), 0x1p-24);
  EXPECT_EQ(only_value(">f4", "\x3F\xC0\0\0"s), 1.5);
  EXPECT_EQ(only_value("<f8", "\0\0\0\0\0\0\xF8\x3F"s), 1.5);
  EXPECT_EQ(only_value(">i2", "\xFF\xFE"), -2);
  EXPECT_EQ(only_value("<i8", std::string(8, '\xFF')), -1);
  EXPECT_EQ(only_value("<u2", "\xFE\xFF"), 65534);
  EXPECT_EQ(only_value("|b1", "\1"), 1);
}

TEST(Npy, ReordersFortranArraysOfEveryVersion) {
  for (const char version : {'\1', '\2', '\3'}) {
    const Array map = parse_map(npy("|u1", "2, 2, 3", "\0\6\3\11\1\7\4\12\2\10\5\13"s, true, version), "a");
    EXPECT_THAT(map.shape, ElementsAre(2, 2, 3));
    EXPECT_THAT(map.values, ElementsAre(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11));
  }
}

TEST(Npy, RefusesWhatIsNoMap) {
  for (const Refused& bad :
       std::vector<Refused>{{npy("|O", "1, 1", "x"), "pickled"},
                            {npy("<c8", "1, 1", "12345678"), "\"<c8\" is not a real number"},
                            {npy("|u1", "2,", "12"), "2 or 3 dimensions"},
                            {npy("|u1", "0, 2", ""), "no values"},
                            {npy("|u1", "2, 2", "123"), "needs 4 bytes of data, but the file has 3"},
                            {npy("|u1", "4294967296, 4294967296", ""), "claims more than"},
                            {npy("|i1", "2, 2", "\1\1\xFF\1"), "a.npy: the value at index [1, 0] is -1"},
                            {npy("<f2", "1, 1", "\0\x7E"s), "is nan"},
                            {npy("|u1", "1, 1", "1", false, 4), "version 4"},
                            {npy("|u1", "1, 1", "1").substr(0, 30), "header is damaged"}}) {
    EXPECT_THAT(refusal([&] { parse_map(bad.bytes, "a.npy"); }), HasSubstr(bad.message));
  }
}

TEST(Npy, ReadsSamplesFromOneDimension) {
  EXPECT_THAT(parse_samples(npy("|u1", "2,", "\1\2"), "s"), ElementsAre(1, 2));
  EXPECT_THAT(refusal([] { parse_samples(npy("|u1", "2,", "\1\0"s), "s"); }), HasSubstr("index [1] is 0"));
  EXPECT_THAT(refusal([] { parse_samples(npy("|u1", "2, 2", "1234"), "s"); }), HasSubstr("one dimension"));
}

TEST(Npy, WritesAlignedFilesThatReadBack) {
  const Scratch scratch;
  const std::vector<float> values{0, 1, 2, 3, 4, 0.1F};
  write_npy(scratch / "a.npy", {2, 3}, values);
  const Array map = read_map(scratch / "a.npy");
  EXPECT_THAT(map.shape, ElementsAre(2, 3));
  EXPECT_THAT(map.values, ElementsAre(0, 1, 2, 3, 4, 0.1F));
  write_npy(scratch / "a.npy", {6}, values);
  EXPECT_THAT(read_bytes(scratch / "a.npy"), HasSubstr("'shape': (6,)"));
  EXPECT_EQ(read_bytes(scratch / "a.npy").size() % 64, 6 * sizeof(float));
  EXPECT_THROW(write_npy(scratch / "a.npy", {5}, values), std::logic_error);
}

}  // namespace
}  // namespace firn::formats
