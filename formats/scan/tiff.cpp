#include "formats/scan/tiff.hpp"

#include <tiffio.h>

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <memory>

#include "formats/message.hpp"
#include "formats/scan/raw.hpp"
#include "formats/scan/tiff_description.hpp"

namespace firn::formats {
namespace {

// Of a strip or a tile: the largest slice, with eight bytes a pixel.
constexpr tmsize_t most_block_bytes = most_slice_pixels * 8;

struct PageFormat {
  uint32_t width = 0, height = 0;
  uint16_t bits = 0, samples = 0, number_format = 0, photometric = 0;

  bool operator==(const PageFormat&) const = default;
  char kind() const {
    return number_format == SAMPLEFORMAT_IEEEFP ? 'f' : number_format == SAMPLEFORMAT_INT ? 'i' : 'u';
  }
  double white() const { return kind() == 'u' ? std::ldexp(1, bits) - 1 : 1; }
};

// libtiff puts samples of whole bytes into the machine's order. Others are packed, the highest bit first.
void unpack_samples(const char* bytes, const PageFormat& format, std::span<float> samples) {
  const int bits = format.bits;
  if (bits % 8 == 0)
    return load_numbers(bytes, {format.kind(), format.bits / 8U, big_endian_machine}, samples);
  const int64_t range = int64_t{1} << bits, first_negative = format.kind() == 'i' ? range / 2 : range;
  uint64_t held = 0;
  int count = 0;
  for (float& sample : samples) {
    for (; count < bits; count += 8) held = held << 8 | static_cast<unsigned char>(*bytes++);
    count -= bits;
    const auto level = static_cast<int64_t>(held >> count & (range - 1));
    sample = static_cast<float>(level < first_negative ? level : level - range);
  }
}

class TiffFile {
 public:
  explicit TiffFile(const SeekableFile& file) : name_(file.name()) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), most_block_bytes);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_error, this);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    // Without "m", the whole file would be mapped into memory.
    tiff_.reset(TIFFOpenExt(file.path().c_str(), "rm", options.get()));
    if (!tiff_) refuse_damage();
    if (is_preview() && !next_page())
      refuse(name_, "the TIFF file holds only a preview; export the scan again");
  }
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  bool next_page() {
    do {
      if (TIFFLastDirectory(tiff_.get()) != 0) return false;
      if (TIFFReadDirectory(tiff_.get()) == 0) refuse_damage();
    } while (is_preview());
    return true;
  }

  template <class T>
  T tag(uint32_t number, T usual) const {
    TIFFGetField(tiff_.get(), number, &usual);
    return usual;
  }

  PageFormat format() const {
    const PageFormat page{tag<uint32_t>(TIFFTAG_IMAGEWIDTH, 0),
                          tag<uint32_t>(TIFFTAG_IMAGELENGTH, 0),
                          tag<uint16_t>(TIFFTAG_BITSPERSAMPLE, 1),
                          tag<uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1),
                          tag<uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT),
                          tag<uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK)};
    const bool bits_fit = page.bits == 64 || (page.kind() == 'f' ? page.bits == 16 || page.bits == 32
                                                                 : page.bits >= 1 && page.bits <= 32);
    if (!bits_fit || page.number_format > SAMPLEFORMAT_VOID)
      refuse(name_, "its pixels of {} bits are of an unusual kind; save them as 8, 16 or 32 bits", page.bits);
    const bool in_planes = tag<uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) != PLANARCONFIG_CONTIG;
    const bool grey_or_rgb = page.photometric == PHOTOMETRIC_RGB
                                 ? (page.samples == 3 || page.samples == 4) && !in_planes
                                 : page.photometric <= PHOTOMETRIC_PALETTE && page.samples == 1;
    if (!grey_or_rgb || tag<uint32_t>(TIFFTAG_IMAGEDEPTH, 1) > 1) {
      refuse(name_,
             "its pages have colours, or several planes each; save it in greyscale with a page for each "
             "slice (in tifffile, with photometric='minisblack')");
    }
    const auto compression = tag<uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    if (TIFFIsCODECConfigured(compression) == 0)
      refuse(name_, "libtiff lacks its compression, number {}; save it uncompressed, or with LZW",
             compression);
    return page;
  }

  TiffDescription description(const ReadOptions& options) const {
    return parse_tiff_description(tag<const char*>(TIFFTAG_IMAGEDESCRIPTION, ""),
                                  {tag<float>(TIFFTAG_XRESOLUTION, 0), tag<float>(TIFFTAG_YRESOLUTION, 0),
                                   tag<uint16_t>(TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH) == RESUNIT_CENTIMETER},
                                  name_, options);
  }

  // Of slices that follow this page's pixels, without pages of their own.
  RawLayout layout_of_run(const std::array<int, 3>& counts) const {
    const PageFormat page = format();
    if (page.bits % 8 != 0 || page.samples != 1 || TIFFIsTiled(tiff_.get()) != 0 ||
        tag<uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE) != COMPRESSION_NONE) {
      refuse(name_, "the file claims {} slices but has one; copy or export it again", counts[2]);
    }
    return {.counts = counts,
            .type = {page.kind(), page.bits / 8U, TIFFIsBigEndian(tiff_.get()) != 0},
            .start = TIFFGetStrileOffset(tiff_.get(), 0),
            .may_go_on = true};
  }

  // A strip is a tile as wide as the page.
  void read_page(const PageFormat& page, std::span<float> levels) {
    TIFF* tiff = tiff_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const size_t across = tiled ? tag<uint32_t>(TIFFTAG_TILEWIDTH, 0) : page.width;
    const size_t down =
        tiled ? tag<uint32_t>(TIFFTAG_TILELENGTH, 0) : tag<uint32_t>(TIFFTAG_ROWSPERSTRIP, page.height);
    const tmsize_t size = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
    if (across == 0 || down == 0 || size <= 0 || size > most_block_bytes) refuse_damage();
    block_.resize(size);
    const size_t row_bytes = (across * page.samples * page.bits + 7) / 8;
    uint32_t index = 0;
    for (size_t top = 0; top < page.height; top += down) {
      for (size_t left = 0; left < page.width; left += across, ++index) {
        const size_t rows = std::min(down, page.height - top), columns = std::min(across, page.width - left);
        const tmsize_t got =
            (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, index, block_.data(), size);
        if (got < static_cast<tmsize_t>(rows * row_bytes)) refuse_damage();
        for (size_t row = 0; row < rows; ++row)
          unpack_row(&block_[row * row_bytes], page,
                     levels.subspan((top + row) * page.width + left, columns));
      }
    }
  }

 private:
  static int on_error(TIFF*, void* self, const char*, const char* format, va_list arguments) {
    auto& error = static_cast<TiffFile*>(self)->error_;
    std::vsnprintf(error.data(), error.size(), format, arguments);
    return 1;
  }

  [[noreturn]] void refuse_damage() const {
    refuse(name_, "the TIFF file is damaged or cut short ({}); copy or export it again",
           error_[0] == '\0' ? "its pages do not add up" : shown(error_.data(), error_.size()));
  }

  bool is_preview() const {
    return (tag<uint32_t>(TIFFTAG_SUBFILETYPE, 0) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0;
  }

  void unpack_row(const char* bytes, const PageFormat& page, std::span<float> levels) {
    if (page.samples == 1) return unpack_samples(bytes, page, levels);
    colours_.resize(levels.size() * page.samples);
    unpack_samples(bytes, page, colours_);
    for (size_t x = 0; x < levels.size(); ++x) {
      const float* pixel = &colours_[x * page.samples];
      if (pixel[0] != pixel[1] || pixel[0] != pixel[2] || (page.samples == 4 && pixel[3] != page.white()))
        refuse(name_,
               "it has coloured or transparent pixels; export it in greyscale, without a colour scale");
      levels[x] = pixel[0];
    }
  }

  std::string name_;
  std::array<char, 160> error_{};
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
  std::vector<char> block_;
  std::vector<float> colours_;
};

void tell_of_ignored_tags(const TiffFile& file, const std::string& name, const ReadOptions& options) {
  const uint16_t photometric = file.format().photometric;
  if (photometric == PHOTOMETRIC_MINISWHITE || photometric == PHOTOMETRIC_PALETTE) {
    options.tell(fmt::format(
        "{} {}, so viewers may show it otherwise; Firn goes by its stored levels", name,
        photometric == PHOTOMETRIC_PALETTE ? "has a table of colours" : "is tagged white-is-zero"));
  }
  if (file.tag<uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT) != ORIENTATION_TOPLEFT)
    options.tell(name + " is tagged as turned or mirrored; Firn takes its first stored row for the top");
}

Volume open_pages(const SeekableFile& path, const ReadOptions& options, bool whole_stack) {
  const std::string& name = path.name();
  TiffFile file(path);
  const PageFormat page = file.format();
  const TiffDescription description = file.description(options);
  tell_of_ignored_tags(file, name, options);
  double pages = 1;
  for (; pages <= longest_scan_side && file.next_page(); ++pages) {
    if (file.format() == page) continue;
    refuse(
        name,
        "page {} differs from the first in its size or its kind of pixel; save only the slices of one scan",
        pages + 1);
  }
  if (whole_stack && description.counts_pages && pages != description.slices) {
    refuse(name,
           "{}; name the directory if each slice has a file of its own, or else save the stack as one plain "
           "TIFF file",
           pages < description.slices ? "the file is one of a series, and lacks the other slices"
                                      : "the file has pages that are no part of its image");
  }
  const double slices = whole_stack ? std::max(pages, description.slices) : pages;
  Volume volume{.name = name,
                .counts = checked_counts({1.0 * page.width, 1.0 * page.height, slices}, name),
                .spacing = description.spacing,
                .is_image = true,
                .whole_numbers = page.kind() != 'f',
                .white = page.white()};
  if (slices > pages) {
    if (pages > 1)
      refuse(name, "the file claims {} slices but has {}; copy or export it again", slices, pages);
    // So ImageJ saves a stack of over 4 GiB.
    volume.read = open_raw(path, TiffFile(path).layout_of_run(volume.counts)).read;
    return calibrated(volume, description.calibration, options);
  }
  volume.read = [path, page](int first, int end, const SliceVisitor& visit) {
    TiffFile stack(path);
    std::vector<float> levels(size_t{page.width} * page.height);
    for (int z = 0; z < end; ++z) {
      if ((z > 0 && !stack.next_page()) || stack.format() != page)
        refuse(path.name(), "the file changed while it was read; try again once it is written");
      if (z < first) continue;
      stack.read_page(page, levels);
      visit(z, levels);
    }
  };
  return calibrated(volume, description.calibration, options);
}

}  // namespace

bool is_tiff(std::string_view head) {
  using namespace std::string_view_literals;
  return std::ranges::count(std::array{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}, head.substr(0, 4)) > 0;
}

Volume open_tiff(const std::filesystem::path& path, const ReadOptions& options) {
  return open_pages(SeekableFile(path), options, true);
}

Volume open_tiff_slice(const std::filesystem::path& path, const ReadOptions& options) {
  return open_pages(SeekableFile(path), options, false);
}

}  // namespace firn::formats
