#include "formats/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "common/utf8.hpp"
#include "formats/message.hpp"
#include "formats/scan/tiff.hpp"

namespace firn::formats {
namespace {

using namespace std::string_view_literals;

constexpr auto padding = "\0\x1A"sv;

struct Encoding {
  const char* name;
  std::string_view mark;
  size_t unit;
};

// UTF-32LE comes first because its mark begins with that of UTF-16LE.
constexpr Encoding utf32le{"UTF-32LE", "\xFF\xFE\0\0"sv, 4}, utf32be{"UTF-32BE", "\0\0\xFE\xFF"sv, 4},
    utf16le{"UTF-16LE", "\xFF\xFE", 2}, utf16be{"UTF-16BE", "\xFE\xFF", 2}, utf8{"UTF-8", "\xEF\xBB\xBF", 1},
    windows{"WINDOWS-1252", "", 1};

struct Converted {
  std::string text;  // up to the first fault
  bool complete = true;
};

Converted convert(std::string_view bytes, const Encoding& from, const Encoding& to) {
  iconv_t converter = iconv_open(to.name, from.name);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    throw std::system_error(errno, std::generic_category(), fmt::format("iconv lacks {}", from.name));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
  Converted result;
  char* in = const_cast<char*>(bytes.data());
  size_t left = bytes.size();
  std::array<char, 16384> buffer;
  while (left > 0 && result.complete) {
    char* out = buffer.data();
    size_t room = buffer.size();
    result.complete = iconv(converter, &in, &left, &out, &room) != static_cast<size_t>(-1) || errno == E2BIG;
    result.text.append(buffer.data(), out);
  }
  return result;
}

std::string_view without_padding(std::string_view bytes) {
  return bytes.substr(0, bytes.find_last_not_of(padding) + 1);
}

// Passing through UTF-32 is strict, where UTF-8 to UTF-8 lets values past U+10FFFF through.
bool is_utf8(std::string_view bytes) { return convert(bytes, utf8, utf32le).complete; }

// Real Windows-1252 has no such pairs as "Ã¼". A file that has them is UTF-8 with a damaged byte, and reading
// it as Windows-1252 would garble all its other letters unseen.
bool has_utf8_characters(std::string_view bytes) {
  const auto continues = [&](size_t i) { return i < bytes.size() && !starts_character(bytes[i]); };
  for (size_t i = 0; i < bytes.size(); ++i) {
    const bool latin = bytes[i] == '\xC2' || bytes[i] == '\xC3';
    if (continues(i + 1) && (latin || ((bytes[i] & 0xF0) == 0xE0 && continues(i + 2)))) return true;
  }
  return false;
}

Encoding find_encoding(std::string_view bytes) {
  for (const Encoding& encoding : {utf32le, utf32be, utf16le, utf16be, utf8}) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  // Digits and separators leave their zero bytes in telltale places.
  const std::string_view start = without_padding(bytes).substr(0, 4096);
  std::array<size_t, 4> zeros{};
  for (size_t i = 0; i < start.size(); ++i) zeros[i % 4] += start[i] == '\0' ? 1 : 0;
  const auto often = [&](size_t i) { return zeros[i] * 8 > start.size(); };
  if (often(1) && often(2)) return often(0) ? utf32be : utf32le;
  if (often(1) || often(3)) return utf16le;
  if (often(0) || often(2)) return utf16be;
  return is_utf8(bytes) || has_utf8_characters(bytes) ? utf8 : windows;
}

void refuse_known_binary(std::string_view bytes, std::string_view name) {
  if (is_tiff(bytes))
    refuse(name,
           "this is not plain text: it is a TIFF image, which can only be a map or a scan, and not come from "
           "a pipe");
  constexpr std::pair<std::string_view, std::string_view> kinds[] = {
      {"PK\x03\x04", "a workbook or a ZIP file; give a text file here"},
      {"\xD0\xCF\x11\xE0",
       "an old Excel workbook (.xls), or one with a password; save it as .xlsx or CSV, without one"},
      {"\x1F\x8B", "compressed with gzip; unpack it first"},
      {"%PDF-", "a PDF document; save the data as CSV"},
      {"{\\rtf", "a rich-text document; save it as plain text"},
      {"\x89HDF", "an HDF5 file; save the data as CSV"},
      {"\x93NUMPY", "a NumPy array; save the data as CSV"},
      {"\x89PNG", "a PNG image; give a text file here"},
      {"\xFF\xD8\xFF", "a JPEG image; of images, only greyscale PNG and TIFF are read"},
      {"\xFD\x37zXZ", "compressed with xz; unpack it first"},
      {"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"}};
  for (const auto& [magic, kind] : kinds) {
    if (bytes.starts_with(magic)) refuse(name, "this is not plain text: it is {}", kind);
  }
  constexpr size_t dicom_preamble = 128;
  if (bytes.size() > dicom_preamble && bytes.substr(dicom_preamble).starts_with("DICM\x02"))
    refuse(name,
           "this is not plain text: it is a DICOM image; save the series as TIFF, for instance with ImageJ");
}

// Of bytes that are no valid text. A damaged text has only a few faults, and NULs prove nothing in UTF-16.
void refuse_unknown_binary(std::string_view bytes, std::string_view name) {
  size_t plain = 0, controls = 0, others = 0;
  for (const unsigned char byte : bytes.substr(0, size_t{1} << 20)) {
    if (byte == 0) continue;
    ++(byte > '~' ? others : byte >= ' ' || byte == '\t' || byte == '\n' || byte == '\r' ? plain : controls);
  }
  constexpr size_t stray_controls = 2, longest_line = 4096;
  const bool has_lines = bytes.size() < longest_line || bytes.find_first_of("\r\n") != bytes.npos;
  if (has_lines && 4 * plain > others && controls <= stray_controls + plain / 100) return;
  refuse(name,
         "this is a binary file of a kind that Firn does not know; export a table as CSV or .xlsx, and a "
         "scan as TIFF. A raw volume needs its .mhd or NRRD header in its place, or its shape: --shape "
         "400x400x300 for 'firn scan', and \"scan.raw#400x400x300\" in a study");
}

std::string with_unix_line_ends(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\n' && i > 0 && text[i - 1] == '\r') continue;
    result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

int last_line(std::string_view text) { return 1 + static_cast<int>(std::ranges::count(text, '\n')); }

}  // namespace

std::string read_bytes(const std::filesystem::path& path) {
  const std::string name = path.string();
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(name.c_str(), "rbe"), std::fclose);
  const auto fail = [&](int error) {
    if (error == ENOENT) refuse(name, "there is no such file; check the path");
    if (error == EISDIR) refuse(name, "this is a directory; name a file in it");
    refuse(name, "cannot read the file: {}", std::generic_category().message(error));
  };
  if (!file) fail(errno);
  std::string bytes;
  std::array<char, 65536> buffer;
  while (const size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    if (bytes.size() + count > largest_file) refuse(name, "the file is larger than 1 GiB; use a part of it");
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(file.get()) != 0) fail(errno);
  if (bytes.empty()) refuse(name, "the file is empty; save or export it again");
  return bytes;
}

std::string decode_text(std::string_view bytes, std::string_view name, const ReadOptions& options) {
  refuse_known_binary(bytes, name);
  const Encoding encoding = find_encoding(bytes);
  if (bytes.starts_with(encoding.mark)) bytes.remove_prefix(encoding.mark.size());
  // Padding need not come in whole code units.
  while (bytes.size() % encoding.unit != 0 && padding.find(bytes.back()) != padding.npos) {
    bytes.remove_suffix(1);
  }
  const Converted converted = convert(bytes, encoding, utf8);
  std::string text = with_unix_line_ends(without_padding(converted.text));

  const auto control = std::ranges::find_if(
      text, [](char c) { return static_cast<unsigned char>(c) < ' ' && c != '\t' && c != '\n'; });
  const bool valid = converted.complete && is_utf8(text);
  if (control != text.end() || !valid) refuse_unknown_binary(bytes, name);
  if (control != text.end()) {
    refuse(place(name, last_line({text.begin(), control})),
           "the byte {:#04x} is not text, so this is a binary or damaged file; remove that byte, or export "
           "it again",
           static_cast<int>(*control));
  }
  if (!valid) {
    refuse(place(name, last_line(text)),
           "this is not valid {}, so the file is damaged or in another encoding; save it as UTF-8 text",
           encoding.name);
  }
  if (text.find_first_not_of(" \t\n") == text.npos) {
    refuse(name, "the file is empty; save or export it again");
  }
  if (encoding.name == windows.name) {
    options.tell(fmt::format(
        "{} is not UTF-8, so Windows-1252 was assumed; if any letter looks wrong, save it as UTF-8", name));
  }
  return text;
}

std::string read_text(const std::filesystem::path& path, const ReadOptions& options) {
  return decode_text(read_bytes(path), path.string(), options);
}

}  // namespace firn::formats
