#include "formats/scan/slices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>
#include <tuple>

#include "common/format.hpp"
#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/png.hpp"
#include "formats/scan/tiff.hpp"
#include "formats/text.hpp"

namespace firn::formats {
namespace {

struct SliceFile {
  std::vector<long double> numbers;  // in its name; this type also holds a time stamp exactly
  std::string name;
};
using Series = std::vector<SliceFile>;

// By what their names have in common, such as "slice_/.tif".
std::map<std::string, Series> pictures_in(const std::filesystem::path& directory) {
  std::map<std::string, Series> found;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(directory, error)) {
    SliceFile file{.name = entry.path().filename()};
    std::filesystem::path plain = lower(file.name);
    if (plain.extension() == ".gz" || plain.extension() == ".xz" || plain.extension() == ".zst")
      plain = plain.stem();
    const std::string ending = plain.extension();
    if (file.name.starts_with('.') || (ending != ".tif" && ending != ".tiff" && ending != ".png")) continue;
    std::string pattern;
    for (const char c : plain.stem().string()) {
      if (!is_digit(c)) {
        pattern += c;
        continue;
      }
      // No name has a slash, so it can mark a number.
      if (!pattern.ends_with('/')) {
        pattern += '/';
        file.numbers.push_back(0);
      }
      file.numbers.back() = 10 * file.numbers.back() + (c - '0');
    }
    found[pattern + (ending == ".png" ? ending : ".tif")].push_back(std::move(file));
  }
  if (error) refuse(directory.string(), "cannot read the directory: {}", error.message());
  for (auto& [pattern, series] : found)
    std::ranges::sort(series, {}, [](const SliceFile& file) { return std::tie(file.numbers, file.name); });
  return found;
}

// A missing slice, or two scans' slices, would make a false solid.
void check_numbering(const Series& series, const std::string& directory) {
  if (series.size() < 2) return;
  const std::vector<long double>& first = series.front().numbers;
  const size_t place = std::ranges::mismatch(first, series.back().numbers).in1 - first.begin();
  std::vector<long double> steps;
  for (size_t i = 1; i < series.size(); ++i) {
    steps.push_back(place < first.size() ? series[i].numbers[place] - series[i - 1].numbers[place] : 0);
    if (steps.back() > 0) continue;
    refuse(directory, "{} and {} are not slices of one series; give each scan a directory of its own",
           shown(series.front().name), shown((place < first.size() ? series.back() : series[i]).name));
  }
  const auto [least, most] = std::ranges::minmax_element(steps);
  if (*least == *most) return;
  const size_t before = most - steps.begin();
  refuse(directory,
         "slices are missing between {} and {}; add them, or keep only those on one side of the gap",
         shown(series[before].name), shown(series[before + 1].name));
}

Series series_in(const std::filesystem::path& directory, const ReadOptions& options) {
  const std::string name = directory.string();
  const std::map<std::string, Series> found = pictures_in(directory);
  if (found.empty()) refuse(name, "this is a directory without TIFF or PNG slices; name a file in it");
  const Series& longest =
      std::ranges::max_element(found, {}, [](const auto& one) { return one.second.size(); })->second;
  for (const auto& [pattern, other] : found) {
    if (&other == &longest) continue;
    // Scanners leave a preview or two beside the slices.
    if (other.size() > 1 || longest.size() == 1) {
      refuse(name,
             "{} and {} are not slices of one series; keep one scan's slices here, with names that differ "
             "only in a number",
             shown(longest[0].name), shown(other[0].name));
    }
    options.tell(fmt::format("{}: {} is left out, since it is not named like the {}", name,
                             shown(other[0].name), counted(std::ssize(longest), "slice")));
  }
  check_numbering(longest, name);
  return longest;
}

Volume open_slice(const std::filesystem::path& path, const ReadOptions& options) {
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) refuse(path.string(), "this slice is no readable file; copy it again");
  Volume slice = is_scan(path, {}) ? open_tiff_slice(path, options) : open_png(path);
  if (slice.counts[2] > 1)
    refuse(slice.name, "this is a stack of {} slices itself; name it instead of its directory",
           slice.counts[2]);
  return slice;
}

}  // namespace

Volume open_png(const std::filesystem::path& path) {
  const std::string name = path.string();
  const auto image = std::make_shared<const GreyImage>(decode_png(read_bytes(path), name));
  return {.name = name,
          .counts = checked_counts({1.0 * image->width, 1.0 * image->height, 1}, name),
          .is_image = true,
          .white = image->white,
          .read = [image](int, int, const SliceVisitor& visit) { visit(0, image->levels); }};
}

Volume open_slices(const std::filesystem::path& directory, const ReadOptions& options) {
  const Series series = series_in(directory, options);
  Volume first = open_slice(directory / series[0].name, options);
  first.read = nullptr;
  Volume volume = first;
  volume.name = directory.string();
  volume.counts = checked_counts(
      {1.0 * first.counts[0], 1.0 * first.counts[1], static_cast<double>(series.size())}, volume.name);
  volume.read = [directory, series, first](int begin, int end, const SliceVisitor& visit) {
    for (int z = begin; z < end; ++z) {
      const Volume slice = open_slice(directory / series[z].name, {});
      if (slice.counts != first.counts || slice.white != first.white ||
          slice.whole_numbers != first.whole_numbers) {
        refuse(slice.name,
               "this slice differs from {} in its size or its bits a pixel; export all slices alike",
               shown(series[0].name));
      }
      slice.read(0, 1, [&](int, std::span<const float> levels) { visit(z, levels); });
    }
  };
  return volume;
}

}  // namespace firn::formats
