#include "server/web/figure.hpp"

#include <fmt/core.h>
#include <png.h>

#include <cmath>

#include "common/format.hpp"
#include "server/figures/html.hpp"
#include "server/figures/sketch.hpp"

namespace firn::web {
namespace {

using figures::Ruler;
using figures::Series;
using server::Json;

// Five digits are finer than any screen.
double share_of(const Ruler& ruler, double place) {
  return std::round(1e5 * (place - ruler.low) / (ruler.high - ruler.low)) / 1e5;
}

Json ticks_json(const Ruler& ruler) {
  Json ticks = Json::array();
  for (const figures::Tick& tick : ruler.ticks)
    ticks.push_back({{"at", share_of(ruler, tick.place)}, {"text", tick.text}});
  return ticks;
}

// From the fewest to the most, of which the page takes what it has room for.
Json tick_choices(const std::function<Ruler(int labels)>& ruler) {
  Json choices = Json::array();
  for (const int labels : {2, 3, 5, 8, 12}) choices.push_back(ticks_json(ruler(labels)));
  return choices;
}

std::string png_address(const figures::Image& image) {
  png_image png{.version = PNG_IMAGE_VERSION,
                .width = static_cast<png_uint_32>(image.columns),
                .height = static_cast<png_uint_32>(image.rows),
                .format = PNG_FORMAT_RGB,
                .flags = PNG_IMAGE_FLAG_FAST};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  const int from_the_bottom = -3 * image.columns;
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.pixels.data(), from_the_bottom,
                                nullptr) == 0)
    throw std::runtime_error(std::string("cannot encode a picture: ") + png.message);
  return "data:image/png;base64," + figures::html::base64({bytes.data(), size});
}

Json stroke_json(const figures::Stroke& stroke) {
  return {{"colour", figures::hex_text(stroke.colour)},
          {"line", stroke.has_line()},
          {"dashed", stroke.style == Series::Style::dashed_line},
          {"symbol", !stroke.has_symbols()                 ? Json()
                     : stroke.style == Series::Style::gaps ? Json("cross")
                     : stroke.style == Series::Style::dots ? Json("dot")
                                                           : Json(stroke.symbol)}};
}

Json run_of(const inference::Group& group) {
  const inference::Cell* run = inference::cell_in(group, "run");
  return run == nullptr ? Json() : Json(static_cast<std::int64_t>(std::get<double>(*run)));
}

std::string reading(const figures::Axis& axis, double value) {
  if (!axis.categories.empty()) return axis.categories[std::lround(value)];
  return rounded_text(value / axis.unit, 4);
}

// For a symbol under the pointer.
std::string mark_title(const figures::Figure& figure, const Series& series, const figures::Point& point) {
  std::string title = figure.x.label + ": " + reading(figure.x, point.x) + "\n" + figure.y.label + ": " +
                      (series.style == Series::Style::gaps ? series.role : reading(figure.y, point.y));
  if (std::isfinite(point.lower))
    title += fmt::format(", from {} to {}", reading(figure.y, point.lower), reading(figure.y, point.upper));
  return title;
}

class Describer {
 public:
  Describer(const figures::Figure& figure, bool with_values)
      : figure_(figure),
        with_values_(with_values),
        sketch_(figure),
        x_(sketch_.across(1)),
        y_(sketch_.up(1)) {}

  Json whole() const {
    Json json = {
        {"kind", figure_.kind},
        {"x",
         {{"label", figure_.x.label}, {"ticks", tick_choices([&](int n) { return sketch_.across(n); })}}},
        {"y",
         {{"label", figure_.y.label},
          {"subscripts", figure_.y.subscripts},
          {"ticks", tick_choices([&](int n) { return sketch_.up(n); })}}},
        {"caption", figure_.caption},
        {"aspect", figure_.equal_axes ? Json(figures::chart_aspect) : Json()},
        {"legend", Json::array()},
        {"bars", Json::array()}};
    for (const figures::LegendEntry& entry : figure_.legend)
      json["legend"].push_back(
          {{"text", entry.text}, {"stroke", stroke_json(sketch_.stroke(entry.style, entry.pen))}});
    for (const figures::ColourBar& bar : sketch_.shading().bars())
      json["bars"].push_back(
          {{"label", bar.label}, {"image", png_address(bar.image)}, {"ticks", ticks_json(bar.ruler)}});
    for (const figures::Panel& panel : figure_.panels) {
      Json& added = json["panels"].emplace_back(
          Json{{"title", panel.title}, {"column", panel.column}, {"series", Json::array()}});
      if (panel.picture) added["picture"] = picture_json(*panel.picture);
      for (const Series& series : panel.series) added["series"].push_back(series_json(series));
    }
    return json;
  }

 private:
  Json series_json(const Series& series) const {
    const figures::Stroke stroke = sketch_.stroke(series.style, series.pen);
    Json line = Json::array();
    Json marks = Json::array();
    for (const figures::Point& point : series.points) {
      const std::optional<figures::Point> place = sketch_.placed(point, series.style);
      if (!place) continue;
      const double x = share_of(x_, place->x), y = share_of(y_, place->y);
      if (stroke.has_line()) line.push_back({x, y});
      if (!stroke.has_symbols()) continue;
      Json& mark =
          marks.emplace_back(Json{{"x", x}, {"y", y}, {"title", mark_title(figure_, series, point)}});
      if (!std::isnan(place->lower) && !std::isnan(place->upper))
        mark["bar"] = {std::max(-1.0, share_of(y_, place->lower)), std::min(2.0, share_of(y_, place->upper))};
      if (point.origin != 0) mark["point"] = point.origin;
    }
    return {{"stroke", stroke_json(stroke)},
            {"shift", series.shift},
            {"run", run_of(series.group)},
            {"line", std::move(line)},
            {"marks", std::move(marks)}};
  }

  Json picture_json(const figures::Picture& picture) const {
    const Ruler x = sketch_.across(picture, 1), y = sketch_.up(picture, 1);
    const figures::Drawing drawing = sketch_.placed(picture.drawing);
    const auto lines = [&](const std::vector<figures::Drawing::Line>& all) {
      Json shares = Json::array();
      for (const auto& [x1, y1, x2, y2] : all)
        shares.push_back({share_of(x, x1), share_of(y, y1), share_of(x, x2), share_of(y, y2)});
      return shares;
    };
    const auto [width, height] = sketch_.extent_of(picture);
    Json json = {
        {"image", png_address(sketch_.shading().paint(picture))},
        {"columns", picture.columns},
        {"rows", picture.rows},
        {"extent", {width / picture.cell, height / picture.cell}},
        {"x", {{"ends", {x.low, x.high}}, {"ticks", tick_choices([&](int n) {
                                             return sketch_.across(picture, n);
                                           })}}},
        {"y",
         {{"ends", {y.low, y.high}}, {"ticks", tick_choices([&](int n) { return sketch_.up(picture, n); })}}},
        {"run", run_of(picture.group)},
        {"notch_colour", figures::hex_text(figures::pen_colour(0, 1))},
        {"notches", lines(drawing.notches)},
        {"edges", lines(drawing.edges)},
        {"pads", Json::array()}};
    for (const figures::Drawing::Pad& pad : drawing.pads) {
      json["pads"].push_back({{"x", share_of(x, pad.x)},
                              {"y", share_of(y, pad.y)},
                              {"outward", pad.outward},
                              {"push", pad.push}});
    }
    if (with_values_) {
      const std::vector<float>& values = !picture.stress.empty()  ? picture.stress
                                         : picture.damage.empty() ? picture.field
                                                                  : picture.damage;
      if (!picture.stress.empty()) json["value_unit"] = figure_.stress.unit;
      json["values"] = figures::html::base64(
          {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float)});
    }
    return json;
  }

  const figures::Figure& figure_;
  bool with_values_;
  figures::Sketch sketch_;
  Ruler x_, y_;
};

}  // namespace

Json figure_json(const figures::Figure& figure, bool with_values) {
  return Describer(figure, with_values).whole();
}

}  // namespace firn::web
