#include <png.h>

#include "formats/array.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

struct Image {
  int width = 2;
  int depth = 8;
  int type = PNG_COLOR_TYPE_GRAY;
  std::vector<std::vector<png_byte>> rows;  // from the top
  std::vector<png_color> palette;
  bool interlaced = false;
  bool black_is_clear = false;
  int claimed_height = 0;  // if set, the file has a header and no pixels
};

std::string encode(Image image) {
  std::string bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  png_set_write_fn(
      png, &bytes,
      [](png_structp self, png_bytep data, size_t size) {
        static_cast<std::string*>(png_get_io_ptr(self))->append(reinterpret_cast<char*>(data), size);
      },
      [](png_structp) {});
  png_set_IHDR(png, info, image.width, image.rows.size() + image.claimed_height, image.depth, image.type,
               image.interlaced ? PNG_INTERLACE_ADAM7 : PNG_INTERLACE_NONE, 0, 0);
  png_set_gAMA(png, info, 0.45455);  // which the reader must ignore
  if (!image.palette.empty())
    png_set_PLTE(png, info, image.palette.data(), static_cast<int>(image.palette.size()));
  png_color_16 black{};
  if (image.black_is_clear) png_set_tRNS(png, info, nullptr, 0, &black);
  png_write_info(png, info);
  std::vector<png_bytep> rows(image.rows.size());
  for (size_t y = 0; y < rows.size(); ++y) rows[y] = image.rows[y].data();
  if (rows.empty()) {
    png_write_chunk(png, reinterpret_cast<png_const_bytep>("IDAT"), nullptr, 0);
  } else {
    png_write_image(png, rows.data());
    png_write_end(png, nullptr);
  }
  png_destroy_write_struct(&png, &info);
  return bytes;
}

std::vector<double> levels(const Image& image) { return parse_map(encode(image), "i.png").values; }

TEST(Png, PutsTheBottomRowFirst) {
  for (const bool interlaced : {false, true}) {
    const Array map =
        parse_map(encode({.rows = {{255, 0}, {51, 102}, {0, 0}}, .interlaced = interlaced}), "i");
    EXPECT_THAT(map.shape, ElementsAre(3, 2));
    EXPECT_THAT(map.values, ElementsAre(0, 0, 0.2, 0.4, 1, 0));
    EXPECT_TRUE(map.from_image);
  }
}

TEST(Png, ScalesEveryDepthToOne) {
  EXPECT_THAT(levels({.depth = 1, .rows = {{0b10000000}}}), ElementsAre(1, 0));
  EXPECT_THAT(levels({.depth = 2, .rows = {{0b11010000}}}), ElementsAre(1, 1.0 / 3));
  EXPECT_THAT(levels({.depth = 4, .rows = {{0xF3}}}), ElementsAre(1, 0.2));
  EXPECT_THAT(levels({.depth = 16, .rows = {{255, 255, 1, 2}}}), ElementsAre(1, 258.0 / 65535));
}

TEST(Png, AcceptsColourFormatsThatHoldOnlyGrey) {
  EXPECT_THAT(levels({.type = PNG_COLOR_TYPE_RGBA, .rows = {{51, 51, 51, 255, 0, 0, 0, 255}}}),
              ElementsAre(0.2, 0));
  EXPECT_THAT(levels({.type = PNG_COLOR_TYPE_PALETTE,
                      .rows = {{1, 0}},
                      .palette = {{255, 255, 255}, {51, 51, 51}, {255, 0, 0}}}),
              ElementsAre(0.2, 1));
}

TEST(Png, RefusesColourTransparencyAndDamage) {
  const std::string good = encode({.rows = {{1, 2}}});
  for (const Refused& bad : std::vector<Refused>{
           {encode({.type = PNG_COLOR_TYPE_RGB, .rows = {{0, 0, 0, 9, 9, 8}}}),
            "x = 1, y = 0 from the top left is coloured"},
           {encode({.type = PNG_COLOR_TYPE_GA, .rows = {{9, 255, 9, 254}}}), "transparent"},
           {encode({.rows = {{9, 0}}, .black_is_clear = true}), "transparent"},
           {encode({.width = 100000, .claimed_height = 100000}), "claims 100000 x 100000 pixels"},
           {encode({.width = 10000, .claimed_height = 10000}), "too short"},
           {good.substr(0, good.size() - 20), "i.png: the PNG image is damaged"}}) {
    EXPECT_THAT(refusal([&] { parse_map(bad.bytes, "i.png"); }), HasSubstr(bad.message));
  }
}

}  // namespace
}  // namespace firn::formats
