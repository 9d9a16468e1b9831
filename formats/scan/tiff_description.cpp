#include "formats/scan/tiff_description.hpp"

#include <unicode/unistr.h>

#include <algorithm>
#include <cmath>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/text.hpp"
#include "formats/xml.hpp"

namespace firn::formats {
namespace {

// A stack with only one of these is a plain one, whatever its writer called that axis.
void refuse_hyperstack(double channels, double slices, double times, std::string_view name) {
  if ((channels > 1 ? 1 : 0) + (slices > 1 ? 1 : 0) + (times > 1 ? 1 : 0) < 2) return;
  refuse(name, "the file mixes {} channels, {} slices and {} times; save one channel at one time", channels,
         slices, times);
}

// Writers put in a screen's or a printer's when they know no better.
Spacing from_resolution(const Resolution& resolution) {
  constexpr double inch = 2.54;
  const auto is_usual = [&](double dots) { return std::abs(resolution.x * inch / dots - 1) < 0.015; };
  if (!resolution.per_centimetre || !(resolution.x > 0 && resolution.y > 0) || resolution.x == 1 ||
      std::ranges::any_of(std::array{72, 96, 150, 300, 600}, is_usual))
    return {};
  return {{1 / resolution.x, 1 / resolution.y}, {"cm", "cm"}};
}

TiffDescription from_imagej(std::string_view text, const Resolution& resolution, std::string_view name,
                            const ReadOptions& options) {
  const auto entry = [&](std::string_view key) {
    const size_t line = text.find(fmt::format("\n{}=", key));
    const std::string_view rest = line == text.npos ? "" : text.substr(line + key.size() + 2);
    return trim(rest.substr(0, rest.find('\n')));
  };
  const auto number = [&](std::string_view key, double usual) {
    return parse_number(entry(key), '.').value_or(usual);
  };
  refuse_hyperstack(number("channels", 1), number("slices", 1), number("frames", 1), name);
  TiffDescription description{.slices = number("images", 0), .spacing = from_resolution(resolution)};
  // Its numbers for the functions from stored numbers to levels. It keeps signed levels by the first.
  constexpr double straight_line = 0, none = 20;
  if (number("cf", none) == straight_line) {
    description.calibration = {number("c1", 1), number("c0", 0)};
  } else if (number("cf", none) != none) {
    options.tell(
        fmt::format("{} has a curve that calibrates its levels; Firn goes by the stored ones", name));
  }
  if (entry("unit").empty() || !(resolution.x > 0 && resolution.y > 0)) return description;
  // The entries are Java's properties, in which a letter may be escaped.
  const auto unit = [&](std::string_view key) {
    std::string letters;
    return icu::UnicodeString::fromUTF8(decode_letters(entry(entry(key).empty() ? "unit" : key), name))
        .unescape()
        .toUTF8String(letters);
  };
  description.spacing = {{1 / resolution.x, 1 / resolution.y, std::abs(number("spacing", 0))},
                         {unit("unit"), unit("yunit"), unit("zunit")}};
  if (resolution.per_centimetre) description.spacing.units[0] = description.spacing.units[1] = "cm";
  return description;
}

TiffDescription from_ome(std::string_view text, std::string_view name) {
  pugi::xml_document document;
  document.load_buffer(text.data(), text.size());
  const std::vector<pugi::xml_node> images = children_named(document.document_element(), "Image");
  // Its description is in another file of its set.
  if (child_named(document.document_element(), "BinaryOnly") != nullptr)
    return {.slices = HUGE_VAL, .counts_pages = true};
  TiffDescription description{.counts_pages = !images.empty()};
  for (const pugi::xml_node image : images) {
    const pugi::xml_node pixels = child_named(image, "Pixels");
    const auto size = [&](const char* attribute) { return pixels.attribute(attribute).as_double(1); };
    // Colour counts as three channels, and is judged by its pixels.
    const double channels =
        child_named(pixels, "Channel").attribute("SamplesPerPixel").as_int(1) > 1 ? 1 : size("SizeC");
    refuse_hyperstack(channels, size("SizeZ"), size("SizeT"), name);
    const double planes = channels * size("SizeZ") * size("SizeT");
    // A program that writes slice by slice makes an image of each.
    if (images.size() > 1 && planes > 1)
      refuse(name, "the file holds {} separate images; save the one that you mean as a file of its own",
             images.size());
    description.slices += planes;
    for (const pugi::xml_node data : children_named(pixels, "TiffData")) {
      const auto first = [&](const char* attribute) { return data.attribute(attribute).as_double(); };
      if (images.size() == 1 && first("IFD") > 0 &&
          first("IFD") != first("FirstZ") + first("FirstT") + first("FirstC"))
        refuse(name,
               "its pages are not in the order of its slices, or some are in other files; save the stack as "
               "one plain TIFF file");
    }
    for (size_t axis = 0; axis < 3 && image == images[0]; ++axis) {
      const std::string key = fmt::format("PhysicalSize{}", "XYZ"[axis]);
      description.spacing.steps.at(axis) = pixels.attribute(key.c_str()).as_double();
      description.spacing.units.at(axis) = pixels.attribute((key + "Unit").c_str()).as_string("µm");
    }
  }
  return description;
}

}  // namespace

TiffDescription parse_tiff_description(std::string_view text, const Resolution& resolution,
                                       std::string_view name, const ReadOptions& options) {
  if (text.starts_with("ImageJ=")) return from_imagej(text, resolution, name, options);
  if (text.find("<OME") != text.npos || text.find(":OME ") != text.npos) return from_ome(text, name);
  if (text.find("\"truncated\": true") != text.npos)
    refuse(name, "the file has a page for only its first slice; save it again without tifffile's truncate");
  return {.spacing = from_resolution(resolution)};
}

}  // namespace firn::formats
