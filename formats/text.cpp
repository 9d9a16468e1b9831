#include "formats/text.hpp"

#include <magic.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>

#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include "formats/message.hpp"
#include "formats/unpack.hpp"

namespace firn::formats {
namespace {

constexpr std::string_view windows = "windows-1252";

// Old programs end a file with Ctrl-Z, or fill its last block with zeros.
std::string_view without_padding(std::string_view bytes) {
  return bytes.substr(0, bytes.find_last_not_of(std::string_view("\0\x1A", 2)) + 1);
}

// The form of Unicode that ICU finds. No count of letters can tell the 8-bit encodings apart in a table of
// numbers, so they are all read as one.
std::string encoding_of(std::string_view all) {
  constexpr int no_evidence = 10;
  // ICU is slow, so it sees only the lines around the first byte that is not ASCII. It would pass over a
  // character that the end cuts short.
  constexpr size_t reach = 1 << 16;
  const size_t first = std::ranges::find_if(all, [](unsigned char c) { return c > 127; }) - all.begin();
  const size_t start = first == all.size() ? 0 : first / reach * reach;
  const std::string bytes = std::string(all.substr(start, all.find('\n', start + 2 * reach) - start)) + '\n';
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int32_t>(bytes.size()), &status);
  int32_t count = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  for (const UCharsetMatch* match : std::span(matches, count)) {
    const std::string_view name = ucsdet_getName(match, &status);
    if (name.starts_with("UTF") && ucsdet_getConfidence(match, &status) > no_evidence)
      return std::string(name);
  }
  return std::string(windows);
}

// A NUL stands for the first bytes that are not valid, and ends it.
std::string to_utf8(std::string bytes, const std::string& encoding) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUConverterPointer converter(ucnv_open(encoding.c_str(), &status));
  ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  // ICU lets through the five bytes that this code page leaves unused.
  if (encoding == windows)
    std::ranges::replace_if(
        bytes,
        [](char c) { return std::string_view("\x81\x8D\x8F\x90\x9D").find(c) != std::string_view::npos; },
        '\0');
  // The last character may have lost zeros of its own with the padding.
  while (bytes.size() % ucnv_getMinCharSize(converter.getAlias()) != 0) bytes += '\0';
  std::string text(bytes.size(), '\0');
  do {
    status = U_ZERO_ERROR;
    text.resize(ucnv_toAlgorithmic(UCNV_UTF8, converter.getAlias(), text.data(),
                                   static_cast<int32_t>(text.size()), bytes.data(),
                                   static_cast<int32_t>(bytes.size()), &status));
  } while (status == U_BUFFER_OVERFLOW_ERROR);
  if (U_FAILURE(status) != 0) text += '\0';
  return text;
}

// What libmagic takes the bytes for.
std::string kind_of(std::string_view bytes, int flags) {
  constexpr size_t telling_bytes = 4096;
  const std::unique_ptr<magic_set, void (*)(magic_t)> magic(magic_open(flags), magic_close);
  const char* kind = magic_load(magic.get(), nullptr) == 0
                         ? magic_buffer(magic.get(), bytes.data(), std::min(bytes.size(), telling_bytes))
                         : nullptr;
  return kind == nullptr ? "data" : kind;
}

// `line` is the first that is not text.
[[noreturn]] void refuse_binary(std::string_view bytes, std::string_view name, int line) {
  const std::string type = kind_of(bytes, MAGIC_MIME_TYPE);
  const bool has_lines = type == "application/octet-stream" || type == "text/plain" || type == "text/csv";
  refuse(has_lines ? place(name, line) : std::string(name),
         "this is not plain text, but a damaged or binary file{}; export a table as CSV or .xlsx, and a "
         "scan as TIFF. A raw volume needs its .mhd or NRRD header in its place, or its shape: --shape "
         "400x400x300 for 'firn scan', and \"scan.raw#400x400x300\" in a study",
         has_lines ? "" : ", perhaps " + shown(kind_of(bytes, MAGIC_NONE), 60));
}

std::string with_unix_line_ends(std::string text) {
  size_t kept = std::min(text.size(), text.find('\r'));
  char last = 0;
  for (const char c : std::string_view(text).substr(kept)) {
    if (std::exchange(last, c) != '\r' || c != '\n') text[kept++] = c == '\r' ? '\n' : c;
  }
  text.resize(kept);
  return text;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path) {
  const auto require_room = [&](std::uintmax_t size) {
    if (size > largest_file) refuse(path.string(), "the file is larger than 1 GiB; use a part of it");
  };
  std::string bytes;
  std::error_code unknown;
  if (const std::uintmax_t size = file_size(path, unknown); !unknown) {
    require_room(size);
    bytes.reserve(size);
  }
  read_unpacked(path, [&](std::string_view block) {
    require_room(bytes.size() + block.size());
    bytes += block;
    return true;
  });
  if (bytes.empty()) refuse(path.string(), "the file is empty; save or export it again");
  return bytes;
}

std::string decode_letters(std::string_view bytes, std::string_view name, const ReadOptions& options) {
  const std::string encoding = encoding_of(without_padding(bytes));
  std::string text = with_unix_line_ends(to_utf8(std::string(without_padding(bytes)), encoding));
  if (text.starts_with("\uFEFF")) text.erase(0, std::string_view("\uFEFF").size());
  const auto control =
      std::ranges::find_if(text, [](unsigned char c) { return c < ' ' && c != '\t' && c != '\n'; });
  if (control != text.end())
    refuse_binary(bytes, name, 1 + static_cast<int>(std::count(text.begin(), control, '\n')));
  if (text.find_first_not_of(" \t\n") == text.npos)
    refuse(name, "the file is empty; save or export it again");
  if (encoding == windows) {
    options.tell(fmt::format(
        "{} is not UTF-8, so Windows-1252 was assumed; if any letter looks wrong, save it as UTF-8", name));
  }
  return text;
}

std::string decode_text(std::string_view bytes, std::string_view name, const ReadOptions& options) {
  // These two are written in letters.
  const std::string type = kind_of(bytes, MAGIC_MIME_TYPE);
  if (type == "text/rtf" || type == "application/pdf") refuse_binary(bytes, name, 1);
  return decode_letters(bytes, name, options);
}

std::string read_text(const std::filesystem::path& path, const ReadOptions& options) {
  return decode_text(read_bytes(path), path.string(), options);
}

}  // namespace firn::formats
