#include "formats/npy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <climits>
#include <cstdint>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/output.hpp"
#include "formats/shape.hpp"

namespace firn::formats {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr size_t most_dimensions = 32;  // as in NumPy

[[noreturn]] void refuse_header(std::string_view name) {
  refuse(name, "the .npy header is damaged; save the array again with numpy.save");
}

// What follows `key` in the header, which is a Python dictionary.
std::string_view entry(std::string_view header, std::string_view key, std::string_view name) {
  const size_t colon = header.find(':', header.find(key));
  if (colon == header.npos) refuse_header(name);
  return trim(header.substr(colon + 1));
}

NumberType parse_type(std::string_view text, std::string_view name) {
  if (text.starts_with('[')) refuse(name, "the array has named fields; save one of them as a plain array");
  if (!text.starts_with('\'') && !text.starts_with('"')) refuse_header(name);
  const std::string_view code = text.substr(1, text.find(text[0], 1) - 1);
  if (code.size() < 2 || std::string_view("<>|=").find(code[0]) == code.npos ||
      std::ranges::any_of(code, [](char c) { return (c & 0x80) != 0; })) {
    refuse_header(name);
  }
  if (code[1] == 'O') refuse(name, "the array holds pickled Python objects; save array.astype(float)");
  constexpr std::string_view known[] = {"f2", "f4", "f8", "i1", "i2", "i4",
                                        "i8", "u1", "u2", "u4", "u8", "b1"};
  if (std::ranges::count(known, code.substr(1)) == 0) {
    refuse(name, "the type {} is not a real number of up to 64 bits; save array.astype(float)", shown(code));
  }
  return {code[1], static_cast<size_t>(code[2] - '0'), code[0] == '>'};
}

std::vector<int> parse_shape(std::string_view text, std::string_view name, size_t most_values) {
  if (!text.starts_with('(') || text.find(')') == text.npos) refuse_header(name);
  text = trim(text.substr(1, text.find(')') - 1));
  std::vector<int> shape;
  size_t total = 1;
  while (!text.empty()) {
    uint64_t count = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), count);
    if (error != std::errc() || shape.size() == most_dimensions) refuse_header(name);
    if (count == 0) refuse(name, "the array has no values; save it again");
    if (count > most_values / total || count > INT_MAX) {
      refuse(name, "the array claims more than {} values; crop or coarsen it", most_values);
    }
    total *= count;
    shape.push_back(static_cast<int>(count));
    text.remove_prefix(stop - text.data());
    if (text.starts_with('L')) text.remove_prefix(1);  // Python 2
    text = trim(text);
    if (text.starts_with(',')) text = trim(text.substr(1));
  }
  return shape;
}

// Where Fortran order keeps the value that C order keeps at `index`.
size_t fortran_index(size_t index, const std::vector<int>& shape) {
  size_t result = 0;
  for (size_t axis = shape.size(); axis-- > 0; index /= shape[axis]) {
    result = result * shape[axis] + index % shape[axis];
  }
  return result;
}

}  // namespace

bool is_npy(std::string_view bytes) { return bytes.starts_with(magic); }

NpyHeader parse_npy_header(std::string_view bytes, std::string_view name, size_t most_values) {
  if (!is_npy(bytes) || bytes.size() < 12) refuse_header(name);
  const int version = static_cast<unsigned char>(bytes[6]);
  if (version < 1 || version > 3)
    refuse(name, ".npy version {} is unknown; save it as version 1, 2 or 3", version);
  const size_t start = version == 1 ? 10 : 12;
  const size_t length = load_bits(bytes.substr(8, start - 8), false);
  if (length > bytes.size() - start) refuse_header(name);
  const std::string_view header = bytes.substr(start, length);

  const NumberType type = parse_type(entry(header, "descr", name), name);
  const std::string_view order = entry(header, "fortran_order", name);
  const bool fortran = order.starts_with("True");
  if (!fortran && !order.starts_with("False")) refuse_header(name);
  return {parse_shape(entry(header, "shape", name), name, most_values), type, fortran, start + length};
}

Array parse_npy(std::string_view bytes, std::string_view name) {
  const auto [shape, type, fortran, start] = parse_npy_header(bytes, name, most_array_values);
  const std::string_view data = bytes.substr(start);
  Array array{.shape = shape};
  const size_t count = count_values(array.shape);
  if (data.size() != count * type.size) {
    refuse(
        name,
        "the shape ({}) needs {} bytes of data, but the file has {}; copy or save it again, with one array",
        fmt::join(array.shape, ", "), count * type.size, data.size());
  }
  array.values.resize(count);
  for (size_t i = 0; i < count; ++i) {
    const size_t source = fortran ? fortran_index(i, array.shape) : i;
    array.values[i] = load_number(data.substr(source * type.size, type.size), type);
  }
  return array;
}

void write_npy(const std::filesystem::path& path, const std::vector<int>& shape,
               std::span<const float> values) {
  require_shape(shape, values.size());
  std::string header = fmt::format("{{'descr': '{}f4', 'fortran_order': False, 'shape': ({}{}), }}",
                                   std::endian::native == std::endian::little ? '<' : '>',
                                   fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  // The format puts the data on a multiple of 64 bytes.
  header.append(63 - (10 + header.size()) % 64, ' ') += '\n';
  std::string bytes(magic);
  bytes += {1, 0, static_cast<char>(header.size() & 255), static_cast<char>(header.size() >> 8)};
  bytes += header;
  bytes.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  write_file(path, bytes);
}

}  // namespace firn::formats
