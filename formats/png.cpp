#include "formats/png.hpp"

#include <png.h>

#include <array>
#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <new>

#include "formats/message.hpp"
#include "formats/number_type.hpp"

namespace firn::formats {
namespace {

// Deflate cannot shrink data by more than this factor.
constexpr size_t best_compression = 1032;

// Owns libpng's state, and turns its long jumps into exceptions.
class Decoder {
 public:
  Decoder(std::string_view bytes, std::string_view name) : rest_(bytes), name_(name) {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {});
    info = png_create_info_struct(png);
    if (info == nullptr) {
      png_destroy_read_struct(&png, nullptr, nullptr);
      throw std::bad_alloc();
    }
    png_set_read_fn(png, this, on_read);
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { png_destroy_read_struct(&png, &info, nullptr); }

  // A jump skips destructors, so `calls` must create nothing that has one.
  template <typename Calls>
  void run(Calls calls) {
    if (setjmp(png_jmpbuf(png)) != 0) {
      refuse(name_, "the PNG image is damaged ({}); copy or export it again", error_.data());
    }
    calls();
  }

  png_structp png = nullptr;
  png_infop info = nullptr;

 private:
  static void on_error(png_structp png, png_const_charp message) {
    auto& error = static_cast<Decoder*>(png_get_error_ptr(png))->error_;
    std::snprintf(error.data(), error.size(), "%s", message);
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep out, size_t count) {
    std::string_view& rest = static_cast<Decoder*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) png_error(png, "it ends early");
    std::memcpy(out, rest.data(), count);
    rest.remove_prefix(count);
  }

  std::string_view rest_;
  std::string_view name_;
  std::array<char, 128> error_{};
};

int grey_level(const png_byte* pixel, size_t channels, bool wide, size_t x, size_t y, std::string_view name) {
  const auto level = [&](size_t c) { return wide ? pixel[2 * c] * 256 + pixel[2 * c + 1] : pixel[c]; };
  const int white = wide ? 65535 : 255;
  if (channels % 2 == 0 && level(channels - 1) != white) {
    refuse(name,
           "the pixel at x = {}, y = {} from the top left is transparent; flatten the image, with pores in "
           "black",
           x, y);
  }
  if (channels >= 3 && (level(0) != level(1) || level(0) != level(2))) {
    refuse(name,
           "the pixel at x = {}, y = {} from the top left is coloured ({}, {}, {}); export the map in "
           "greyscale, "
           "without a colour scale",
           x, y, level(0), level(1), level(2));
  }
  return level(0);
}

}  // namespace

bool is_png(std::string_view bytes) { return bytes.starts_with("\x89PNG"); }

GreyImage decode_png(std::string_view bytes, std::string_view name) {
  Decoder decoder(bytes, name);
  png_structp png = decoder.png;
  png_infop info = decoder.info;
  decoder.run([&] {
    // Skips every chunk that the pixels do not need, some of which are compressed.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png, info);
  });
  const size_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
  if (width * height > most_array_values) {
    refuse(name, "the image claims {} x {} pixels, more than {}; crop or coarsen it", width, height,
           most_array_values);
  }
  if (png_get_rowbytes(png, info) * height > bytes.size() * best_compression) {
    refuse(name, "the file is too short for {} x {} pixels; copy or export it again", width, height);
  }
  decoder.run([&] {
    png_set_expand(png);  // palettes to RGB, few bits to 8, a transparent colour to alpha
    png_set_interlace_handling(png);
    png_read_update_info(png, info);
  });
  const size_t stride = png_get_rowbytes(png, info), channels = png_get_channels(png, info);
  const bool wide = png_get_bit_depth(png, info) == 16;
  std::vector<png_byte> pixels(stride * height);
  std::vector<png_bytep> rows(height);
  for (size_t y = 0; y < height; ++y) rows[y] = &pixels[y * stride];
  decoder.run([&] {
    png_read_image(png, rows.data());
    png_read_end(png, nullptr);
  });

  GreyImage image{static_cast<int>(width), static_cast<int>(height), wide ? 65535.0 : 255.0};
  image.levels.resize(width * height);
  if (channels == 1) {
    load_numbers(reinterpret_cast<const char*>(pixels.data()), {'u', stride / width, true}, image.levels);
    return image;
  }
  for (size_t y = 0; y < height; ++y) {
    for (size_t x = 0; x < width; ++x) {
      image.levels[y * width + x] =
          static_cast<float>(grey_level(rows[y] + x * (stride / width), channels, wide, x, y, name));
    }
  }
  return image;
}

Array parse_png(std::string_view bytes, std::string_view name, bool as_labels) {
  const GreyImage image = decode_png(bytes, name);
  Array array{.shape = {image.height, image.width}, .from_image = true};
  array.values.reserve(image.levels.size());
  for (size_t y = image.height; y-- > 0;) {
    for (const float level : std::span(image.levels).subspan(y * image.width, image.width))
      array.values.push_back(level / (as_labels ? 1 : image.white));
  }
  return array;
}

}  // namespace firn::formats
