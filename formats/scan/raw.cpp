#include "formats/scan/raw.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <new>

#include "formats/message.hpp"
#include "formats/shape.hpp"

namespace firn::formats {
namespace {

class Inflater {
 public:
  Inflater(std::istream& file, std::string name) : file_(file), name_(std::move(name)) {
    constexpr int zlib_or_gzip = MAX_WBITS + 32;
    if (inflateInit2(&stream_, zlib_or_gzip) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  // Fewer than asked for only at the end of the data.
  size_t read(std::span<char> bytes) {
    stream_.next_out = reinterpret_cast<Bytef*>(bytes.data());
    stream_.avail_out = static_cast<uInt>(bytes.size());
    while (stream_.avail_out > 0) {
      if (stream_.avail_in == 0) {
        stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
        stream_.avail_in = static_cast<uInt>(file_.read(packed_.data(), std::ssize(packed_)).gcount());
      }
      // A gzip file may hold several streams in a row.
      if (ended_ && stream_.avail_in == 0) break;
      if (ended_) inflateReset(&stream_);
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END) {
        refuse(name_, "the compressed data are damaged ({}); copy or export the file again",
               stream_.msg != nullptr ? stream_.msg : "they end early");
      }
      ended_ = status == Z_STREAM_END;
    }
    return bytes.size() - stream_.avail_out;
  }

  uint64_t skip(uint64_t count) {
    std::vector<char> unused(packed_.size());
    uint64_t skipped = 0;
    while (const size_t got =
               read(std::span(unused).first(std::min<uint64_t>(unused.size(), count - skipped))))
      skipped += got;
    return skipped;
  }

 private:
  std::istream& file_;
  std::string name_;
  std::vector<char> packed_ = std::vector<char>(size_t{1} << 16);
  z_stream stream_{};
  bool ended_ = false;
};

class RawFile {
 public:
  RawFile(const SeekableFile& file, const RawLayout& layout) : name_(file.name()), layout_(layout) {
    const std::filesystem::path& path = file.path();
    std::error_code error;
    size_ = file_size(path, error);
    if (!error) file_.open(path, std::ios::binary);
    if (!file_.is_open()) {
      refuse(name_,
             "cannot read the volume's data ({}); check the path, and keep a header beside its data file",
             error ? error.message() : "permission denied");
    }
    file_.seekg(static_cast<std::streamoff>(layout.start));
    for (int line = 0; line < layout.skipped_lines && file_.good(); ++line)
      file_.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  }

  void read(int first, int end, const SliceVisitor& visit) {
    layout_.compressed ? read_packed(first, end, visit) : read_plain(first, end, visit);
  }

 private:
  size_t slice_bytes() const { return count_values(std::span(layout_.counts).first(2)) * layout_.type.size; }
  uint64_t needed() const { return slice_bytes() * layout_.counts[2]; }

  [[noreturn]] void refuse_size(const std::string& found) const {
    refuse(name_,
           "{} voxels of {} bits need {} bytes, but the file has {}; check the shape and the type, or copy "
           "the file again",
           fmt::join(layout_.counts, " x "), 8 * layout_.type.size, needed(), found);
  }

  template <class Fill>
  void visit_slices(int first, int end, const SliceVisitor& visit, Fill fill) const {
    std::vector<char> bytes(slice_bytes());
    std::vector<float> levels(bytes.size() / layout_.type.size);
    for (int z = first; z < end; ++z) {
      if (fill(bytes) != bytes.size()) refuse_size("fewer");
      load_numbers(bytes.data(), layout_.type, levels);
      visit(z, levels);
    }
  }

  void read_plain(int first, int end, const SliceVisitor& visit) {
    uint64_t start = file_.good() ? static_cast<uint64_t>(file_.tellg()) + layout_.skipped_bytes : size_;
    if (layout_.ends_the_file && size_ > needed()) start = std::max(start, size_ - needed());
    const uint64_t found = size_ - std::min(start, size_);
    if (found < needed() || (found > needed() && !layout_.may_go_on && !is_line_end(start + needed())))
      refuse_size(std::to_string(found));
    if (layout_.fortran_order) return read_transposed(start, first, end, visit);
    file_.seekg(static_cast<std::streamoff>(start + first * slice_bytes()));
    visit_slices(first, end, visit, [&](std::span<char> bytes) {
      return static_cast<size_t>(file_.read(bytes.data(), std::ssize(bytes)).gcount());
    });
  }

  // Whether only that follows this place, as some programs and editors leave it.
  bool is_line_end(uint64_t place) {
    std::string rest(std::min<uint64_t>(size_ - place, 3), '\0');
    file_.seekg(static_cast<std::streamoff>(place)).read(rest.data(), std::ssize(rest));
    return rest == "\n" || rest == "\r\n";
  }

  // Each slice is spread over the whole file, so each pass through that gathers as many as there is room for.
  void read_transposed(uint64_t start, int first, int end, const SliceVisitor& visit) {
    constexpr size_t room = size_t{256} << 20;
    const size_t size = layout_.type.size, columns = layout_.counts[0], rows = layout_.counts[1],
                 slices = layout_.counts[2];
    const auto at_once = static_cast<int>(std::clamp<size_t>(room / slice_bytes(), 1, end - first));
    std::vector<char> line(slices * size), gathered(at_once * slice_bytes());
    for (; first < end; first += at_once) {
      const int count = std::min(at_once, end - first);
      file_.seekg(static_cast<std::streamoff>(start));
      for (size_t place = 0; place < columns * rows; ++place) {
        if (!file_.read(line.data(), std::ssize(line))) refuse_size("fewer");
        std::copy_n(&line[first * size], count * size, &gathered[place * count * size]);
      }
      visit_slices(first, first + count, visit, [&, slice = size_t{0}](std::span<char> bytes) mutable {
        for (size_t pixel = 0; pixel < columns * rows; ++pixel)
          std::copy_n(&gathered[((pixel % columns * rows + pixel / columns) * count + slice) * size], size,
                      &bytes[pixel * size]);
        ++slice;
        return bytes.size();
      });
    }
  }

  void read_packed(int first, int end, const SliceVisitor& visit) {
    Inflater inflater(file_, name_);
    inflater.skip(layout_.skipped_bytes + first * slice_bytes());
    visit_slices(first, end, visit, [&](std::span<char> bytes) { return inflater.read(bytes); });
    // Only the end of the stream tells whether its checksum and the header's shape are right.
    const uint64_t rest = needed() - end * slice_bytes(), found = inflater.skip(rest + 1);
    if (found != rest) refuse_size(found > rest ? "more" : "fewer");
  }

  std::string name_;
  const RawLayout& layout_;
  uint64_t size_ = 0;
  std::ifstream file_;
};

}  // namespace

Volume open_raw(const std::filesystem::path& path, const RawLayout& layout) {
  const std::filesystem::path data = layout.data_file.empty() ? path : path.parent_path() / layout.data_file;
  // Voxels may begin with the bytes that mark a packed file.
  std::error_code ignored;
  const bool fits = file_size(data, ignored) ==
                    layout.start + layout.skipped_bytes + count_values(layout.counts) * layout.type.size;
  Volume volume =
      open_raw(SeekableFile(data, !fits && (!layout.compressed || layout.data_file.empty())), layout);
  volume.name = path.string();
  return volume;
}

Volume open_raw(const SeekableFile& data, const RawLayout& layout) {
  return {.name = data.name(),
          .counts = layout.counts,
          .spacing = layout.spacing,
          .whole_numbers = layout.type.kind != 'f',
          .read = [data, layout](int first, int end, const SliceVisitor& visit) {
            RawFile(data, layout).read(first, end, visit);
          }};
}

}  // namespace firn::formats
