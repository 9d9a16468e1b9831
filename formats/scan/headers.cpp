#include "formats/scan/headers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/shape.hpp"

namespace firn::formats {
namespace {

using Words = std::vector<std::string_view>;

Words words_of(std::string_view text, std::string_view separators = " \t") {
  Words words;
  for (size_t start = 0; (start = text.find_first_not_of(separators, start)) != text.npos;) {
    words.push_back(text.substr(start, text.find_first_of(separators, start) - start));
    start += words.back().size();
  }
  return words;
}

std::optional<NumberType> type_named(std::string_view name) {
  // NumPy's names, NRRD's, and MetaImage's, whose long has 32 bits.
  constexpr std::pair<std::string_view, NumberType> types[] = {
      {"uint8|uint8_t|uchar|unsigned char|met_uchar", {'u', 1}},
      {"int8|int8_t|signed char|met_char", {'i', 1}},
      {"uint16|uint16_t|ushort|unsigned short|unsigned short int|met_ushort", {'u', 2}},
      {"int16|int16_t|short|short int|signed short|signed short int|met_short", {'i', 2}},
      {"uint32|uint32_t|uint|unsigned int|met_uint|met_ulong", {'u', 4}},
      {"int32|int32_t|int|signed int|met_int|met_long", {'i', 4}},
      {"uint64|uint64_t|ulonglong|unsigned long long|unsigned long long int|met_ulong_long", {'u', 8}},
      {"int64|int64_t|longlong|long long|long long int|signed long long|signed long long int|met_long_long",
       {'i', 8}},
      {"float32|float|met_float", {'f', 4}},
      {"float64|double|met_double", {'f', 8}}};
  for (const auto& [names, type] : types) {
    if (std::ranges::count(words_of(names, "|"), lower(name)) > 0) return type;
  }
  return std::nullopt;
}

// A header's lines of the form KEY, separator, VALUE. Letter case and blanks in a key do not matter.
class HeaderFields {
 public:
  // The header ends after the line for which `is_last(key)` holds. A blank line has an empty key.
  template <class IsLast>
  HeaderFields(std::string_view head, char separator, std::string_view name, IsLast is_last) : name_(name) {
    // Attached data may hold either byte, so the first line decides.
    const size_t first_end = head.find_first_of("\r\n");
    const char line_end =
        first_end == head.npos || head.substr(first_end).starts_with("\r\n") ? '\n' : head[first_end];
    while (size_ < head.size()) {
      const std::string_view line = head.substr(size_, head.find(line_end, size_) - size_);
      size_ = std::min(head.size(), size_ + line.size() + 1);
      const size_t mark = std::min(line.size(), line.find(separator));
      const std::string key = plain(line.substr(0, mark));
      std::string_view value = line.substr(std::min(line.size(), mark + 1));
      value = trim(value.substr(0, value.find('\r')));
      // In NRRD, "key:=value" is a remark.
      if (mark < line.size() && !line.substr(mark).starts_with(":=")) values_[key].push_back(value);
      if (is_last(key)) break;
    }
  }

  size_t size() const { return size_; }
  bool has(std::string_view key) const { return values_.contains(plain(key)); }

  std::string_view text(std::string_view key) const {
    if (!has(key)) refuse(name_, "the header has no line for {}; add one, or export the volume again", key);
    const Words& values = values_.at(plain(key));
    if (std::ranges::count(values, values[0]) != std::ssize(values))
      refuse(name_, "the header gives {} twice; keep the right line", key);
    return values[0];
  }

  [[noreturn]] void reject(std::string_view key, std::string_view mend) const {
    refuse(name_, "the header has {} {}; {}", key, shown(text(key)), mend);
  }

  std::vector<double> numbers(std::string_view key, size_t count) const {
    const Words words = words_of(text(key));
    std::vector<double> numbers;
    for (const std::string_view word : words) {
      if (const auto number = plain_number(word)) numbers.push_back(*number);
    }
    if (numbers.size() != count || words.size() != count)
      reject(key,
             count == 1 ? "give a number" : fmt::format("give {} numbers, with blanks between them", count));
    return numbers;
  }

  // `usual` if the line is missing.
  int64_t whole(std::string_view key, double least, double most, std::optional<int64_t> usual = {}) const {
    if (usual && !has(key)) return *usual;
    const double number = numbers(key, 1)[0];
    if (number < least || number > most || number != std::floor(number))
      reject(key, fmt::format("Firn reads only whole numbers from {} to {} there", least, most));
    return static_cast<int64_t>(number);
  }

  bool flag(std::string_view key, bool usual = false) const {
    if (!has(key)) return usual;
    const std::string word = lower(text(key));
    if (word != "true" && word != "false" && word != "1" && word != "0") reject(key, "write True or False");
    return word == "true" || word == "1";
  }

  // The header's axes that are x, y and z. Any further one must have a single sample, and `is_other` goes
  // first.
  template <class IsOther>
  std::vector<size_t> axes(std::string_view dimensions, std::string_view sizes, IsOther is_other) const {
    constexpr int most_dimensions = 16;
    const std::vector<double> counts = numbers(sizes, whole(dimensions, 2, most_dimensions));
    std::vector<size_t> kept;
    for (size_t axis = 0; axis < counts.size(); ++axis) {
      if (counts[axis] != 1 || !is_other(axis)) kept.push_back(axis);
    }
    for (size_t i = kept.size(); kept.size() > 3 && i-- > 0;) {
      if (counts[kept[i]] == 1) kept.erase(kept.begin() + static_cast<int>(i));
    }
    if (kept.size() > 3) reject(sizes, "save one channel at one time, with up to three sides");
    return kept;
  }

  // A line's number for each of these axes, of so many.
  std::array<double, 3> along(const std::vector<size_t>& axes, std::string_view key,
                              std::string_view dimensions, double usual) const {
    const std::vector<double> all = numbers(key, static_cast<size_t>(numbers(dimensions, 1)[0]));
    std::array<double, 3> picked{usual, usual, usual};
    std::ranges::transform(axes, picked.begin(), [&](size_t axis) { return all[axis]; });
    return picked;
  }

  // The counts and the type.
  RawLayout layout(const std::array<double, 3>& counts, std::string_view type) const {
    const std::optional<NumberType> known = type_named(text(type));
    if (!known) reject(type, "save the volume with one integer or real number a voxel");
    return {.counts = checked_counts(counts, name_), .type = *known};
  }

  std::string data_file(std::string_view key) const {
    std::string file(text(key));
    if (file.empty() || file == "LIST" || file.starts_with("LIST ") ||
        (file.find('%') != file.npos && words_of(file).size() > 3)) {
      reject(key, "name one file that holds all slices, or give a directory of TIFF or PNG slices instead");
    }
    std::ranges::replace(file, '\\', '/');
    return file;
  }

  // No thousands: a comma in a header is a mistake.
  static std::optional<double> plain_number(std::string_view word) {
    return word.find_first_of(",'") == word.npos ? parse_number(word, '.') : std::nullopt;
  }

 private:
  static std::string plain(std::string_view key) {
    std::string letters = lower(key);
    // Also a byte-order mark.
    std::erase_if(letters, [](unsigned char c) { return c <= ' ' || c > '~'; });
    return letters;
  }

  std::string_view name_;
  std::map<std::string, Words> values_;
  size_t size_ = 0;
};

// -1 stands for "the data end the file".
uint64_t bytes_to_skip(const HeaderFields& fields, std::string_view key, RawLayout& layout) {
  const int64_t skip = fields.whole(key, layout.compressed ? 0 : -1, 1e15, 0);
  layout.ends_the_file = skip < 0;
  return std::max<int64_t>(skip, 0);
}

// The items of a line: vectors in brackets, texts in quotes, or words. There are none without the line.
Words items_of(const HeaderFields& fields, std::string_view key) {
  Words items;
  for (std::string_view rest = fields.has(key) ? fields.text(key) : ""; !(rest = trim(rest)).empty();) {
    const size_t opener = rest[0] == '(' || rest[0] == '"' ? 1 : 0;
    const size_t end = std::min(rest.size(), rest.find_first_of(opener == 0      ? " \t"
                                                                : rest[0] == '(' ? ")"
                                                                                 : "\"",
                                                                1));
    items.push_back(rest.substr(opener, end - opener));
    rest.remove_prefix(std::min(rest.size(), end + 1));
  }
  return items;
}

std::string_view item_at(const Words& items, size_t index) {
  return index < items.size() ? items[index] : "";
}

// An axis has a vector in a space with a unit for each component, or else a spacing with a unit of its own.
Spacing nrrd_spacing(const HeaderFields& fields, const std::vector<size_t>& axes) {
  const bool by_vectors = fields.has("space directions");
  const char* const key = by_vectors ? "space directions" : "spacings";
  const Words steps = items_of(fields, key), units = items_of(fields, "units"),
              space_units = items_of(fields, "space units");
  if (!steps.empty() && static_cast<double>(steps.size()) != fields.numbers("dimension", 1)[0])
    fields.reject(key, "give one for each axis");
  Spacing spacing;
  for (size_t i = 0; i < axes.size() && !steps.empty(); ++i) {
    if (lower(steps[axes[i]]) == "nan" || lower(steps[axes[i]]) == "none") continue;
    const Words components = words_of(steps[axes[i]], by_vectors ? ", \t" : " ");
    std::string& unit = spacing.units.at(i);
    for (size_t c = 0; c < components.size(); ++c) {
      const std::optional<double> number = HeaderFields::plain_number(components[c]);
      if (!number)
        fields.reject(key, by_vectors ? "give a vector such as (0.1,0,0) for each axis"
                                      : "give a number for each axis");
      if (*number == 0) continue;
      spacing.steps.at(i) = std::hypot(spacing.steps.at(i), *number);
      const Words& named = (by_vectors && !space_units.empty()) || units.empty() ? space_units : units;
      const std::string_view own = item_at(named, named.size() == 1                 ? 0
                                                  : !by_vectors || &named == &units ? axes[i]
                                                                                    : c);
      if (!unit.empty() && unit != own) fields.reject("space units", "use one unit for all axes");
      unit = own;
    }
  }
  return spacing;
}

HeaderFields metaimage_fields(std::string_view head, std::string_view name) {
  return {head, '=', name, [](const std::string& key) { return key == "elementdatafile"; }};
}

}  // namespace

bool is_nrrd(std::string_view head) {
  return head.starts_with("NRRD00") || head.starts_with("\xEF\xBB\xBFNRRD00");
}

RawLayout parse_nrrd(std::string_view head, std::string_view name) {
  const HeaderFields fields(head, ':', name, [](const std::string& key) { return key.empty(); });
  const Words kinds = items_of(fields, "kinds"), directions = items_of(fields, "space directions");
  const auto is_other = [&](size_t axis) {
    return std::ranges::count(Words{"", "domain", "space", "none", "???"}, lower(item_at(kinds, axis))) ==
               0 ||
           item_at(directions, axis) == "none";
  };
  const std::vector<size_t> axes = fields.axes("dimension", "sizes", is_other);
  if (std::ranges::any_of(axes, is_other))
    fields.reject(kinds.empty() ? "space directions" : "kinds",
                  "save the volume with one grey level a voxel");
  RawLayout layout = fields.layout(fields.along(axes, "sizes", "dimension", 1), "type");
  const std::string encoding = lower(fields.text("encoding"));
  layout.compressed = encoding == "gzip" || encoding == "gz";
  if (!layout.compressed && encoding != "raw") fields.reject("encoding", "save the volume as raw or gzip");
  if (layout.type.size > 1) {
    const std::string order = lower(fields.text("endian"));
    if (order != "little" && order != "big") fields.reject("endian", "write little or big");
    layout.type.big_endian = order == "big";
  }
  layout.spacing = nrrd_spacing(fields, axes);
  if (fields.has("data file")) layout.data_file = fields.data_file("data file");
  layout.start = layout.data_file.empty() ? fields.size() : 0;
  layout.skipped_lines = static_cast<int>(fields.whole("line skip", 0, 1e6, 0));
  layout.skipped_bytes = bytes_to_skip(fields, "byte skip", layout);
  return layout;
}

bool is_metaimage(std::string_view head) {
  constexpr size_t first_lines = 4096;
  const HeaderFields fields = metaimage_fields(head.substr(0, first_lines), "");
  return fields.has("NDims") || fields.has("DimSize");
}

RawLayout parse_metaimage(std::string_view head, std::string_view name) {
  const HeaderFields fields = metaimage_fields(head, name);
  // Lines after that one mean nothing in the format, but people who write a header by hand put some there.
  const bool attached = lower(fields.text("ElementDataFile")) == "local";
  const HeaderFields all =
      attached ? fields : HeaderFields(head, '=', name, [](const auto&) { return false; });
  const std::vector<size_t> axes = all.axes("NDims", "DimSize", [](size_t) { return false; });
  RawLayout layout = all.layout(all.along(axes, "DimSize", "NDims", 1), "ElementType");
  if (all.whole("ElementNumberOfChannels", 1, 1e6, 1) > 1)
    all.reject("ElementNumberOfChannels", "save the volume with one grey level a voxel");
  if (!all.flag("BinaryData", true)) all.reject("BinaryData", "save the volume as binary data");
  layout.type.big_endian = all.flag("BinaryDataByteOrderMSB", all.flag("ElementByteOrderMSB"));
  layout.compressed = all.flag("CompressedData");
  for (const char* key : {"ElementSize", "ElementSpacing"}) {
    if (all.has(key)) layout.spacing.steps = all.along(axes, key, "NDims", 0);
  }
  if (all.has("DistanceUnits") && all.text("DistanceUnits") != "?")
    layout.spacing.units.fill(std::string(all.text("DistanceUnits")));
  const auto number = [&](const char* key, double usual) {
    return all.has(key) ? all.numbers(key, 1)[0] : usual;
  };
  layout.calibration = {number("ElementToIntensityFunctionSlope", 1),
                        number("ElementToIntensityFunctionOffset", 0)};
  if (!attached) layout.data_file = all.data_file("ElementDataFile");
  layout.start = std::max<uint64_t>(attached ? all.size() : 0, bytes_to_skip(all, "HeaderSize", layout));
  return layout;
}

RawLayout given_layout(const std::filesystem::path& path, const ReadOptions& options) {
  const std::string name = path.string();
  const Words sides = words_of(options.shape, " ,xX×");
  std::array<double, 3> counts{1, 1, 1};
  for (size_t axis = 0; axis < std::max<size_t>(2, sides.size()); ++axis) {
    const auto count =
        axis < sides.size() && axis < 3 ? HeaderFields::plain_number(sides[axis]) : std::nullopt;
    if (!count)
      refuse(name, "the shape {} is not understood; give columns, rows and slices, as in 400x400x300",
             shown(options.shape));
    counts[axis] = *count;
  }
  RawLayout layout{.counts = checked_counts(counts, name)};
  if (options.type.empty()) {
    std::error_code ignored;
    uint64_t size = file_size(path, ignored);
    const uint64_t voxels = count_values(layout.counts);
    if (!ignored && size != voxels && size != 2 * voxels) {
      size = 0;
      read_unpacked(path, [&](std::string_view block) { return (size += block.size()) <= 2 * voxels; });
    }
    if (size != 2 * voxels) return layout;
    options.tell(name +
                 " has two bytes a voxel, so little-endian uint16 was assumed; if it is not, give its type");
    layout.type.size = 2;
    return layout;
  }
  const std::string written = lower(options.type);
  const bool big_endian = written.ends_with("be");
  const auto type = type_named(written.substr(0, written.size() - (big_endian ? 2 : 0)));
  if (!type) {
    refuse(name,
           "the type {} is unknown; use uint8, int8, uint16, int16, uint32, int32, float32 or float64, with "
           "\"be\" after it if it is big-endian",
           shown(options.type));
  }
  layout.type = {type->kind, type->size, big_endian};
  return layout;
}

}  // namespace firn::formats
