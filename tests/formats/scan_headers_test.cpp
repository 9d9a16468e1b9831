#include "formats/scan/headers.hpp"
#include "formats/scan/tiff_description.hpp"
#include "formats/text.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

TEST(ScanHeaders, NrrdGivesTheLayoutAndTheLengthsOfItsDirections) {
  const std::string header =
      "NRRD0005\r\n# sizes: 9 9 9\r\ntype: signed short\r\ndimension: 3\r\nsizes: 4 5 6\r\nsizes:=a "
      "remark\r\n"
      "space directions: (3,4,0) (0, -2, 0) (0,0,0.5)\r\nspace units: \"um\" \"um\" \"um\"\r\nendian: big\r\n"
      "encoding: gzip\r\n\r\n";
  const RawLayout layout = parse_nrrd(header + "type: float\n", "f");
  EXPECT_THAT(layout.counts, ElementsAre(4, 5, 6));
  EXPECT_THAT(layout.spacing.steps, ElementsAre(5, 2, 0.5));
  EXPECT_EQ(layout.spacing.units[0], "um");
  EXPECT_TRUE(layout.type.kind == 'i' && layout.type.size == 2 && layout.type.big_endian &&
              layout.compressed);
  EXPECT_EQ(layout.start, header.size());
}

TEST(ScanHeaders, AMetaImageWrittenByHandMayHaveItsLinesInAnyOrder) {
  const std::string header =
      "\xEF\xBB\xBFNDims=2\n\nElementDataFile = data\\my scan.raw\ndimsize = 4  5\nElementType = MET_ULONG\n"
      "ElementByteOrderMSB = True\nHeaderSize = -1";
  ASSERT_TRUE(is_metaimage(header));
  const RawLayout layout = parse_metaimage(header, "f");
  EXPECT_THAT(layout.counts, ElementsAre(4, 5, 1));
  EXPECT_EQ(layout.data_file, "data/my scan.raw");
  EXPECT_TRUE(layout.type.size == 4 && layout.type.big_endian && layout.ends_the_file);
  EXPECT_FALSE(is_metaimage("size,NDims\n1,2\n"));
}

TEST(ScanHeaders, WhatCannotBeReadIsRefusedByItsLine) {
  const std::string nrrd = "NRRD0004\ndimension: 3\ntype: float\nencoding: raw\n",
                    sound = nrrd + "endian: little\nsizes: 2 2 2\n";
  for (const auto& [bytes, message] :
       std::vector<Refused>{{nrrd, "no line for sizes"},
                            {nrrd + "sizes: 2 2 2\n", "no line for endian"},
                            {nrrd + "sizes: 2 2\n", "sizes \"2 2\"; give 3 numbers"},
                            {nrrd + "sizes: 2 0 2\n", "each side must be a whole number"},
                            {nrrd + "sizes: 1e30 2 2\n", "over the limit"},
                            {sound + "sizes: 3 3 3\n", "gives sizes twice"},
                            {sound + "kinds: RGB-color domain domain\n", "one grey level a voxel"},
                            {sound + "space directions: none (1,0) (0,1)\n", "one grey level a voxel"},
                            {sound + "space directions: (1,a) (1,0) (0,1)\n", "a vector such as"},
                            {sound + "space directions: (1,1) (1,0) (0,1)\nspace units: \"mm\" \"um\"\n",
                             "one unit for all axes"},
                            {sound + "data file: s%03d.raw 0 9 1\n", "name one file"}}) {
    EXPECT_THAT(refusal([&, &text = bytes] { parse_nrrd(text, "f"); }), HasSubstr(message));
  }
  for (const auto& [line, message] :
       std::vector<Refused>{{"ElementSpacing = 0,5 0,5", "give 2 numbers"},
                            {"ElementNumberOfChannels = 3", "one grey level"},
                            {"BinaryData = False", "as binary data"},
                            {"CompressedData = perhaps", "write True or False"}}) {
    const std::string header =
        "NDims = 2\nDimSize = 2 2\nElementType = MET_UCHAR\n" + line + "\nElementDataFile = a";
    EXPECT_THAT(refusal([&] { parse_metaimage(header, "f"); }), HasSubstr(message));
  }
}

TEST(ScanHeaders, ImageJStatesItsSlicesAndItsVoxels) {
  const TiffDescription stack =
      parse_tiff_description("ImageJ=1.54f\nimages=7\nslices=7\nunit=\\u00B5m\nspacing=2.5\n", {4, 2}, "f");
  EXPECT_EQ(stack.slices, 7);
  EXPECT_THAT(stack.spacing.steps, ElementsAre(0.25, 0.5, 2.5));
  EXPECT_THAT(stack.spacing.units, ElementsAre("µm", "µm", "µm"));
  EXPECT_THAT(refusal([] { parse_tiff_description("ImageJ=1\nimages=6\nchannels=2\nslices=3\n", {}, "f"); }),
              HasSubstr("mixes 2 channels, 3 slices"));
}

TEST(ScanHeaders, ARawVolumeIsCalledBinaryWhateverItsLevels) {
  for (const auto& [pore, solid] : {std::pair(0, 1), {0, 255}, {60, 200}, {129, 254}}) {
    std::string voxels;
    for (int i = 0; i < 8000; ++i)
      voxels += static_cast<char>(i * i % 7 < 2 ? pore : solid + (pore == 60 ? -i % 90 : 0));
    EXPECT_THAT(refusal([&] { decode_text(voxels, "f"); }), HasSubstr("A raw volume needs"))
        << pore << " and " << solid;
  }
}

}  // namespace
}  // namespace firn::formats
