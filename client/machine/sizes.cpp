#include "client/machine/sizes.hpp"

#include <fmt/format.h>

#include <numbers>
#include <stdexcept>

#include "model/specimens/parts/beam_theory.hpp"

namespace firn::client {
namespace {

using std::numbers::pi;

// One of size_names, "length" for that between the grips, or a tube's "bore"; else empty.
std::string size_named(const std::string& name) {
  if (has_word(name, {"final*", "grip_diameter", "notch*", "kerb*", "change*", "änderung*", "at", "after",
                      "nach", "tolerance*"}))
    return "";
  if (has_word(name, {"inner_diameter", "inside_diameter", "innendurchmesser*", "内径*"})) return "bore";
  if (has_word(name, {"grip_span"})) return "length";
  if (has_word(name, {"load_span", "loading_span", "inner_span", "upper_span"})) return "load_span";
  if (has_word(name, {"span", "stützweite*", "stuetzweite*", "支点間距離*"})) return "span";
  if (has_word(name,
               {"gauge_length", "gage_length", "gaugelength", "gagelength", "messlänge*", "l0", "標点距離*"}))
    return "gauge_length";
  if (has_word(name, {"width*", "breite*", "b0", "幅*"})) return "width";
  if (has_word(name, {"thickness*", "dicke*", "a0", "厚さ*"})) return "thickness";
  if (has_word(name, {"diameter*", "durchmesser*", "d0", "直径*"})) return "diameter";
  if (has_word(name, {"height*", "depth", "höhe*", "高さ*"})) return "height";
  if (has_word(name, {"area", "querschnitt*", "s0"})) return "area";
  return has_word(name, {"length", "länge*", "grip_separation", "grip_to_grip*"}) ? "length" : "";
}

Record sizes_in_file(const Recording& recording) {
  Record sizes;
  for (const auto& [header, value] : recording.details) {
    const std::string name = size_named(header.name);
    if (!name.empty() && !sizes.has(name) && header.unit && value > 0 &&
        header.unit->dimension == model::dimension::length.pow(name == "area" ? 2 : 1))
      sizes.set(name, model::canonical(value * header.unit->value));
  }
  return sizes;
}

// A laboratory calls a beam's depth its thickness, unless it also speaks of a height.
Sizes of_beam(const Record& all, bool four_points) {
  const char* deep = all.has("height") ? "height" : "thickness";
  const char* wide = all.has("height") && all.has("thickness") ? "thickness" : "width";
  if (!all.has("span") || !all.has(deep) || !all.has(wide) || (four_points && !all.has("load_span")))
    return {.words = four_points ? "--span, --load-span, --height and --thickness"
                                 : "--span, --height and --thickness"};
  const model::Proportions beam{0, all.number(deep), all.number("span"),
                                four_points ? all.number("load_span") : 0};
  if (beam.arm() <= 0) throw std::invalid_argument("the load span must be shorter than the span");
  Sizes sizes{{{"size", beam.height}, {"height", beam.height}, {"thickness", all[wide]}, {"span", beam.span}},
              beam.section() * all.number(wide),
              beam.gauge_length(),
              fmt::format("that of the outer fibre in {}-point bending, with the {} as the beam's depth",
                          four_points ? "four" : "three", deep)};
  if (four_points) sizes.lengths.set("load_span", beam.load_span);
  return sizes;
}

Sizes of_disc(const Record& all) {
  const Value& thickness = all[all.has("thickness") ? "thickness" : all.has("height") ? "height" : "length"];
  if (!all.has("diameter") || is_missing(thickness)) return {.words = "--diameter and --thickness"};
  return {{{"size", all["diameter"]}, {"diameter", all["diameter"]}, {"thickness", thickness}},
          pi * all.number("diameter") * std::get<double>(thickness) / 2,
          all.number("diameter"),
          "the splitting stress 2 P/(π diameter × thickness)"};
}

// The section of `own` goes before any other of `all`.
Sizes of_bar(const Record& all, const Record& own, bool by_extensometer) {
  const bool is_flat = all.has("width") && all.has("thickness") && !own.has("diameter");
  Sizes sizes{.words = "--width and --thickness, --diameter or --area"};
  if (all.has("area") && (own.has("area") || (!is_flat && !all.has("diameter")))) {
    sizes = {{}, all.number("area"), {}, "the load over the area"};
  } else if (is_flat) {
    sizes = {{{"width", all["width"]}, {"thickness", all["thickness"]}},
             all.number("width") * all.number("thickness"),
             {},
             "the load over width × thickness"};
  } else if (all.has("diameter")) {
    sizes = {{{"size", all["diameter"]}, {"diameter", all["diameter"]}},
             pi * (std::pow(all.number("diameter"), 2) - std::pow(all.number_or("bore", 0), 2)) / 4,
             {},
             all.has("bore") ? "the load over a tube's section" : "the load over a round section"};
    if (!(sizes.section > 0)) throw std::invalid_argument("its inner diameter is not under its outer one");
  }
  // An extensometer spans its own gauge length, and the crosshead all that is free.
  for (const Record* sizes_of_one : {&own, &all}) {
    for (const char* name :
         {by_extensometer ? "gauge_length" : "height", "length", "height", "gauge_length"}) {
      if (sizes.gauge_length || !sizes_of_one->has(name)) continue;
      sizes.gauge_length = sizes_of_one->number(name);
      sizes.lengths.set("gauge_length", *sizes.gauge_length);
    }
  }
  return sizes;
}

}  // namespace

Sizes sizes_of(const Recording& recording, const Record& given, std::string test) {
  Record all = sizes_in_file(recording);
  // The file's thickness was then the depth, which the given height replaces; see of_beam.
  const bool was_flat = all.has("width") && all.has("thickness") && !all.has("height");
  if (was_flat && given.has("height") && (given.has("span") || all.has("span")))
    all.set("thickness", Value((given.has("width") ? given : all)["width"]));
  for (const auto& [name, value] : given) all.set(name, value);
  const bool is_asked = !test.empty() || given != Record();
  if (test.empty() && all.has("span"))
    test = all.has("load_span") ? "four-point-bending" : "three-point-bending";
  Sizes sizes = test.ends_with("bending") ? of_beam(all, test.starts_with("four"))
                : test == "brazilian"     ? of_disc(all)
                                      : of_bar(all, given, recording.readings.contains(Role::extensometer));
  if (!sizes.section && is_asked && !recording.readings.contains(Role::stress))
    throw std::invalid_argument("a stress needs " + sizes.words + ", and the file does not have them all");
  return sizes;
}

}  // namespace firn::client
