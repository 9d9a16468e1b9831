#include "client/scan/flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>
#include <utility>

#include "common/format.hpp"
#include "formats/number.hpp"
#include "model/parameters/units.hpp"

namespace firn::client {
namespace {

template <class Number>
std::optional<Number> whole_text_as(std::string_view text) {
  text = formats::trim(text);
  Number number{};
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && stop == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::vector<std::string> parts_of(const std::string& list) {
  std::vector<std::string> parts;
  std::istringstream stream(list);
  for (std::string part; std::getline(stream, part, ',');) parts.emplace_back(formats::trim(part));
  return parts;
}

bool is_plausible(double metres) { return metres >= 1e-12 && metres <= 1e6; }

double length_from(const char* flag, const std::string& text) {
  try {
    const double length = model::parse_quantity(text, model::dimension::length);
    if (!is_plausible(length))
      throw std::invalid_argument("'" + text + "' is out of range; give a length such as 5um");
    return length;
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("{}: {}", flag, error.what()));
  }
}

// In metres; 0 for one that says nothing of a voxel. Writers put in inches when they know no size.
double unit_of(const formats::Spacing& spacing, int axis) {
  constexpr std::pair<std::string_view, double> words[] = {
      {"micro", 1e-6},   {"milli", 1e-3}, {"centi", 1e-2},   {"nano", 1e-9},
      {"pico", 1e-12},   {"pm", 1e-12},   {"met", 1},        {"in", 0},
      {"angstr", 1e-10}, {"å", 1e-10},    {"\u00C5", 1e-10}, {"\u212B", 1e-10}};
  const std::string unit = formats::lower(spacing.units.at(axis));
  if (unit.empty()) return spacing.steps[0] == 1 && spacing.steps[1] == 1 ? 0 : 1e-3;
  for (const auto& [start, size] : words) {
    if (unit.starts_with(start)) return size;
  }
  const auto size = model::parse_unit(unit);
  return size && size->dimension == model::dimension::length ? size->value : 0;
}

VoxelSize stated_size(const formats::Volume& volume, const formats::ReadOptions& options) {
  const formats::Spacing& spacing = volume.spacing;
  if (spacing.steps[0] == 0) return {};
  VoxelSize voxel{.known = true};
  for (int axis = 0; axis < 3; ++axis) {
    const int stated = spacing.steps[axis] == 0 ? 0 : axis;
    const double side = unit_of(spacing, stated) * spacing.steps[stated];
    if (!is_plausible(side)) {
      options.tell(
          fmt::format("{} gives a voxel the size {} {}, which looks like a writer's default and is not used",
                      volume.name, rounded_text(spacing.steps[stated]),
                      spacing.units[stated].empty() ? "without a unit" : spacing.units[stated]));
      return {};
    }
    // Files hold sizes as single-precision numbers or fractions.
    voxel.sides[axis] = model::with_digits(side, 6);
  }
  if (spacing.units[0].empty())
    options.tell(
        volume.name +
        " names no unit for its voxels, so millimetres were assumed; if that is wrong, give --voxel-size");
  if (spacing.steps[2] == 0 && volume.counts[2] > 1)
    options.tell(volume.name +
                 " gives no distance between its slices, so a voxel's width was assumed; if that is wrong, "
                 "give --voxel-size");
  return voxel;
}

}  // namespace

std::string VoxelSize::text(double length) const {
  return known ? rounded_text(length / 1e-3, 4) + " mm" : rounded_text(length, 4) + " voxels";
}

field::Voxels VoxelSize::window(double side, const field::Voxels& counts) const {
  field::Voxels window{1, 1, 1};
  for (int axis = 0; axis < field::dimensions_of(counts); ++axis)
    window[axis] = static_cast<int>(std::clamp(std::round(side / sides[axis]), 1.0, 1e9));
  return window;
}

std::string sides_text(const field::Voxels& sides, const field::Voxels& counts) {
  return fmt::format("{}", fmt::join(sides.begin(), sides.begin() + field::dimensions_of(counts), " × "));
}

std::optional<double> threshold_of(const ScanFlags& flags) {
  if (flags.threshold.empty() || formats::lower(flags.threshold) == "otsu") return std::nullopt;
  const std::optional<double> level = whole_text_as<double>(flags.threshold);
  if (!level || !(std::abs(*level) < 1e38))
    throw std::invalid_argument("--threshold takes otsu or a grey level such as 127.5, not '" +
                                flags.threshold + "'");
  return level;
}

std::vector<float> solid_labels_of(const ScanFlags& flags) {
  if (!flags.solid.empty() && !flags.threshold.empty())
    throw std::invalid_argument("--solid and --threshold each say what is solid; give only one");
  std::vector<float> labels;
  for (const std::string& list : flags.solid) {
    for (const std::string& part : parts_of(list)) {
      const std::optional<float> label = whole_text_as<float>(part);
      if (!label || !std::isfinite(*label))
        throw std::invalid_argument("--solid takes levels of the scan, as in --solid 1 2, and not '" + part +
                                    "'; name the scan before it");
      labels.push_back(*label);
    }
  }
  std::ranges::sort(labels);
  return labels;
}

formats::VoxelBox crop_of(const ScanFlags& flags, const field::Voxels& counts) {
  formats::VoxelBox box{{}, counts};
  std::array<bool, 3> seen{};
  const std::vector<std::string> parts = parts_of(flags.crop);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::string_view range = parts[i];
    const std::size_t equals = range.find('=');
    const std::size_t axis =
        equals == range.npos
            ? i
            : std::string_view("xyz").find(formats::lower(formats::trim(range.substr(0, equals))));
    range.remove_prefix(equals == range.npos ? 0 : equals + 1);
    const std::size_t colon = range.find(':');
    const auto limit = [](std::string_view text, int usual) {
      return text.empty() ? usual : whole_text_as<int>(text).value_or(-1);
    };
    if (axis > 2 || std::exchange(seen[axis], true) || colon == range.npos || equals == 0 ||
        (box.first[axis] = limit(range.substr(0, colon), 0)) < 0 ||
        (box.end[axis] = limit(range.substr(colon + 1), counts[axis])) < 0) {
      throw std::invalid_argument(
          "--crop: '" + parts[i] +
          "' is not understood; give ranges of voxels, as in x=50:350,y=50:350,z=0:100");
    }
    if (box.first[axis] >= box.end[axis] || box.end[axis] > counts[axis]) {
      throw std::invalid_argument(fmt::format(
          "--crop: '{}' is no part of the scan, whose {} runs over 0:{}; a range leaves its end out",
          parts[i], "xyz"[axis], counts[axis]));
    }
  }
  return box;
}

VoxelSize voxel_size_of(const ScanFlags& flags, const formats::Volume& volume,
                        const formats::ReadOptions& options) {
  if (flags.voxel_size.empty()) return stated_size(volume, options);
  const std::vector<std::string> parts = parts_of(flags.voxel_size);
  if (parts.size() != 1 && parts.size() != 3)
    throw std::invalid_argument(
        "--voxel-size takes one length such as 5.3um, or three for x, y and z such as 5um,5um,20um");
  VoxelSize voxel{.known = true};
  for (std::size_t axis = 0; axis < 3; ++axis)
    voxel.sides[axis] = length_from("--voxel-size", parts[axis % parts.size()]);
  return voxel;
}

std::optional<field::Voxels> window_of(const ScanFlags& flags, const VoxelSize& voxel,
                                       const field::Voxels& counts) {
  if (flags.window.empty()) return std::nullopt;
  const std::size_t word = std::min(flags.window.find("voxel"), flags.window.find("pixel"));
  const std::optional<int> count = whole_text_as<int>(flags.window.substr(0, word));
  if (word == std::string::npos ? count.has_value() : !count)
    throw std::invalid_argument(
        "--window takes a length such as 0.2mm, or a whole number of voxels such as 32voxels");
  if (!count && !voxel.known)
    throw std::invalid_argument(
        "the scan does not say how large a voxel is; give --voxel-size, or a window such as 32voxels");
  const double side = count ? *count * voxel.sides[0] : length_from("--window", flags.window);
  if (side < std::min(voxel.sides[0], voxel.sides[1]) / 2) {
    throw std::invalid_argument(
        fmt::format("--window {} is less than a voxel; check its unit, and the voxel size", flags.window));
  }
  const field::Voxels window = voxel.window(side, counts);
  if (!std::ranges::equal(window, counts, std::less_equal())) {
    throw std::invalid_argument(fmt::format(
        "--window {} is {} voxels, and the scan has only {}; choose a smaller one, or check the voxel size",
        flags.window, sides_text(window, counts), sides_text(counts, counts)));
  }
  return window;
}

}  // namespace firn::client
