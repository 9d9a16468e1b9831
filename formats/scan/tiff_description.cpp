#include "formats/scan/tiff_description.hpp"

#include <pugixml.hpp>

#include "formats/message.hpp"
#include "formats/number.hpp"

namespace firn::formats {
namespace {

// A stack with only one of these is a plain one, whatever its writer called that axis.
void refuse_hyperstack(double channels, double slices, double times, std::string_view name) {
  if ((channels > 1 ? 1 : 0) + (slices > 1 ? 1 : 0) + (times > 1 ? 1 : 0) < 2) return;
  refuse(name, "the file mixes {} channels, {} slices and {} times; save one channel at one time", channels,
         slices, times);
}

TiffDescription from_imagej(std::string_view text, const std::array<double, 2>& resolution,
                            std::string_view name) {
  const auto entry = [&](std::string_view key) {
    const size_t line = text.find(fmt::format("\n{}=", key));
    const std::string_view rest = line == text.npos ? "" : text.substr(line + key.size() + 2);
    return trim(rest.substr(0, rest.find('\n')));
  };
  const auto number = [&](std::string_view key, double usual) {
    return parse_number(entry(key), '.').value_or(usual);
  };
  refuse_hyperstack(number("channels", 1), number("slices", 1), number("frames", 1), name);
  TiffDescription description{.slices = number("images", 0)};
  const std::string_view unit = entry("unit");
  const auto agrees = [&](std::string_view key) { return entry(key).empty() || entry(key) == unit; };
  if (unit.empty() || !agrees("yunit") || !agrees("zunit") || !(resolution[0] > 0 && resolution[1] > 0))
    return description;
  // ImageJ escapes the micro sign, or writes it in Latin-1.
  const bool micro = unit == "\\u00B5m" || unit == "\xB5m";
  description.spacing = {{1 / resolution[0], 1 / resolution[1], number("spacing", 0)},
                         std::string(micro ? "um" : unit)};
  return description;
}

TiffDescription from_ome(std::string_view text, std::string_view name) {
  pugi::xml_document document;
  document.load_buffer(text.data(), text.size());
  const pugi::xml_node pixels = document.child("OME").child("Image").child("Pixels");
  const auto size = [&](const char* attribute) { return pixels.attribute(attribute).as_double(1); };
  // Colour counts as three channels, and is judged by its pixels.
  const bool coloured = pixels.child("Channel").attribute("SamplesPerPixel").as_int(1) > 1;
  refuse_hyperstack(coloured ? 1 : size("SizeC"), size("SizeZ"), size("SizeT"), name);
  Spacing spacing;
  for (size_t axis = 0; axis < 3; ++axis) {
    const std::string key = fmt::format("PhysicalSize{}", "XYZ"[axis]);
    spacing.steps[axis] = pixels.attribute(key.c_str()).as_double();
    if (spacing.steps[axis] == 0) continue;
    const std::string unit = pixels.attribute((key + "Unit").c_str()).as_string("µm");
    if (!spacing.unit.empty() && unit != spacing.unit) return {};
    spacing.unit = unit;
  }
  return {.spacing = spacing};
}

}  // namespace

TiffDescription parse_tiff_description(std::string_view text, const std::array<double, 2>& resolution,
                                       std::string_view name) {
  if (text.starts_with("ImageJ=")) return from_imagej(text, resolution, name);
  if (text.find("<OME") != text.npos) return from_ome(text, name);
  if (text.find("\"truncated\": true") != text.npos)
    refuse(name, "the file has a page for only its first slice; save it again without tifffile's truncate");
  return {};
}

}  // namespace firn::formats
