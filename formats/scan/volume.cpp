#include "formats/scan/volume.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "formats/message.hpp"
#include "formats/npy.hpp"
#include "formats/png.hpp"
#include "formats/scan/headers.hpp"
#include "formats/scan/slices.hpp"
#include "formats/scan/tiff.hpp"
#include "formats/shape.hpp"
#include "formats/text.hpp"
#include "formats/unpack.hpp"

namespace firn::formats {
namespace {

// Nothing of a pipe, which can be read only once.
std::string head_of(const std::filesystem::path& path) {
  constexpr size_t longest_header = size_t{1} << 20;
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) return {};
  std::string head;
  read_unpacked(path, [&](std::string_view block) { return head.append(block).size() < longest_header; });
  // PowerShell saves a header as UTF-16.
  return head.size() < longest_header && head.starts_with("\xFF\xFE") ? decode_text(head, path.string())
                                                                      : head;
}

std::array<int, 3> counts_of(const std::vector<int>& shape, std::string_view name) {
  if (shape.size() != 2 && shape.size() != 3)
    refuse(name, "the array has {} dimensions, but a scan has 2 or 3; reshape it", shape.size());
  std::array<double, 3> counts{1, 1, 1};
  std::ranges::reverse_copy(shape, counts.begin());
  return checked_counts(counts, name);
}

Volume in_memory(Array array, const std::string& name) {
  Volume volume{.name = name, .counts = counts_of(array.shape, name), .whole_numbers = false};
  volume.read = [values = std::make_shared<std::vector<float>>(array.values.begin(), array.values.end()),
                 pixels = count_values(std::span(volume.counts).first(2))](int first, int end,
                                                                           const SliceVisitor& visit) {
    for (int z = first; z < end; ++z) visit(z, std::span(*values).subspan(z * pixels, pixels));
  };
  return volume;
}

Volume open_npy(const std::filesystem::path& path, std::string_view head) {
  const std::string name = path.string();
  const NpyHeader header = parse_npy_header(head, name, most_slice_pixels * longest_scan_side);
  return open_raw(path, {.counts = counts_of(header.shape, name),
                         .type = header.type,
                         .start = header.data_start,
                         .fortran_order = header.fortran_order});
}

bool has_grey_levels(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return std::ranges::any_of(values, [low = least, high = most](double v) { return v != low && v != high; });
}

}  // namespace

std::array<int, 3> checked_counts(const std::array<double, 3>& claimed, std::string_view name) {
  if (!std::ranges::all_of(claimed, [](double count) { return count >= 1 && count == std::floor(count); }))
    refuse(name, "the shape is {}; each side must be a whole number, 1 or more", fmt::join(claimed, " x "));
  if (std::ranges::max(claimed) > longest_scan_side || claimed[0] * claimed[1] > most_slice_pixels) {
    refuse(name,
           "the shape is {}, over the limit of {} voxels a side and {} in a slice; crop or bin it first",
           fmt::join(claimed, " x "), longest_scan_side, most_slice_pixels);
  }
  return {static_cast<int>(claimed[0]), static_cast<int>(claimed[1]), static_cast<int>(claimed[2])};
}

Volume calibrated(Volume volume, const Calibration& calibration, const ReadOptions& options) {
  const auto [slope, offset] = calibration;
  if (slope == 1 && offset == 0) return volume;
  options.tell(fmt::format("as {} says, its levels are {} times the stored numbers, {} {}", volume.name,
                           slope, offset < 0 ? "less" : "plus", std::abs(offset)));
  volume.whole_numbers = volume.whole_numbers && slope == std::round(slope) && offset == std::round(offset);
  volume.white = 1;
  volume.read = [read = std::move(volume.read), calibration](int first, int end, const SliceVisitor& visit) {
    std::vector<float> levels;
    read(first, end, [&](int z, std::span<const float> stored) {
      levels.resize(stored.size());
      std::ranges::transform(stored, levels.begin(), [&](float number) {
        return static_cast<float>(calibration.slope * number + calibration.offset);
      });
      visit(z, levels);
    });
  };
  return volume;
}

bool is_scan(const std::filesystem::path& path, const ReadOptions& options) {
  std::error_code ignored;
  if (!options.shape.empty() || is_directory(path, ignored)) return true;
  const std::string head = head_of(path);
  return is_tiff(head) || is_nrrd(head) || is_metaimage(head);
}

Volume open_volume(const std::filesystem::path& path, const ReadOptions& options) {
  const std::string name = path.string();
  if (!options.shape.empty()) return open_raw(path, given_layout(path, options));
  if (!options.type.empty()) refuse(name, "--type is for a raw volume, and needs its --shape too");
  std::error_code ignored;
  if (is_directory(path, ignored)) return open_slices(path, options);
  const std::string head = head_of(path);
  if (is_tiff(head)) return open_tiff(path, options);
  if (is_png(head)) return open_png(path);
  if (is_npy(head)) return open_npy(path, head);
  if (is_nrrd(head)) return open_raw(path, parse_nrrd(head, name));
  if (is_metaimage(head)) {
    const RawLayout layout = parse_metaimage(head, name);
    return calibrated(open_raw(path, layout), layout.calibration, options);
  }
  // So that a huge raw volume is called binary, and not too large.
  if (!head.empty() && file_size(path, ignored) > largest_file) decode_text(head, name);
  return in_memory(read_map(path, options), name);
}

void for_each_slice(const Volume& volume, const VoxelBox& box, const SliceVisitor& visit) {
  const size_t columns = box.counts()[0], rows = box.counts()[1];
  std::vector<float> part(columns * rows);
  volume.read(box.first[2], box.end[2], [&](int z, std::span<const float> levels) {
    for (size_t row = 0; row < rows; ++row) {
      const size_t y = volume.is_image ? box.end[1] - 1 - row : box.first[1] + row;
      const auto line = levels.subspan(y * volume.counts[0] + box.first[0], columns);
      std::ranges::copy(line, &part[row * columns]);
      if (volume.whole_numbers) continue;
      const auto bad = std::ranges::find_if_not(line, [](float level) { return std::isfinite(level); });
      if (bad == line.end()) continue;
      refuse(volume.name,
             "the voxel at x = {}, y = {}, z = {} (from 0) is {}; crop the scan, or replace such values",
             box.first[0] + (bad - line.begin()), y, z, *bad);
    }
    visit(z - box.first[2], part);
  });
}

Array as_map(const Volume& volume, const ReadOptions& options) {
  const auto [columns, rows, slices] = volume.counts;
  if (count_values(volume.counts) > most_array_values) {
    refuse(volume.name,
           "the scan has {} voxels, and a map may have {}; crop or coarsen it with 'firn scan -o'",
           fmt::join(volume.counts, " x "), most_array_values);
  }
  Array array{.shape = {rows, columns}, .from_image = volume.white != 1};
  if (slices > 1) array.shape.insert(array.shape.begin(), slices);
  for_each_slice(volume, {{}, volume.counts}, [&](int, std::span<const float> levels) {
    array.values.reserve(count_values(volume.counts));
    for (const float level : levels) array.values.push_back(level / (options.as_labels ? 1 : volume.white));
  });
  if (!options.as_labels && volume.whole_numbers && has_grey_levels(array.values)) {
    options.tell(
        fmt::format("{} has grey levels, which are taken as factors, so only 0 is a pore; if it is a CT "
                    "scan, threshold it first with 'firn scan -o'",
                    volume.name));
  }
  return array;
}

}  // namespace firn::formats
