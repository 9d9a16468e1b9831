#include "server/figures/canvas.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "server/figures/gnuplot.hpp"

namespace firn::figures {
namespace {

using Style = Series::Style;

std::string colour_of(Colour colour) { return "linecolor rgb '" + hex_text(colour) + "'"; }

std::string line_of(const Stroke& stroke) {
  return fmt::format("{} linewidth {} dashtype {}", colour_of(stroke.colour),
                     stroke.style == Style::joined_symbols ? 0.6 : 1.1,
                     stroke.style == Style::dashed_line ? "(4,4)" : "solid");
}

std::string tick_list(const Ruler& ruler) {
  std::vector<std::string> ticks;
  for (const Tick& tick : ruler.ticks) {
    std::string format;  // which is what gnuplot takes a tick's label for
    for (const char c : tick.text) format.append(c == '%' ? 2 : 1, c);
    ticks.push_back(fmt::format("{} {:e} {}", gnuplot_string(format), tick.place, tick.text.empty() ? 1 : 0));
  }
  return fmt::format("({})", fmt::join(ticks, ", "));
}

// Viewers blur an image as they enlarge it, so each cell becomes a block of pixels first.
Image enlarged(const Image& image, double points) {
  const int factor =
      std::max(1, static_cast<int>(std::lround(2.5 * points / std::max(image.columns, image.rows))));
  Image large{image.columns * factor, image.rows * factor};
  for (int y = 0; y < large.rows; ++y) {
    for (int x = 0; x < large.columns; ++x)
      large.pixels.push_back(image.pixels[static_cast<std::size_t>(y / factor) * image.columns + x / factor]);
  }
  return large;
}

}  // namespace

bool must_slant(const Ruler& ruler, double width) {
  const auto labels = std::ranges::count_if(ruler.ticks, [](const Tick& tick) { return !tick.text.empty(); });
  return ruler.widest() > 5 && static_cast<double>(labels * (ruler.widest() + 1)) * character_width > width;
}

Canvas::Canvas(double width, double height, Format format, int dpi) : width_(width), height_(height) {
  // The factors make a font's size, a line's width and a symbol the same on paper in all three terminals.
  const double pixels = format == Format::png ? dpi / 72.0 : 96 / 72.0;
  const std::string size = fmt::format("size {:.0f},{:.0f}", width * pixels, height * pixels);
  std::string terminal;
  if (format == Format::svg) {
    terminal = fmt::format("svg {} fontscale {} linewidth {}", size, pixels, pixels);
    symbol_size_ = 0.85;
  } else if (format == Format::png) {
    terminal = fmt::format("pngcairo {} rounded fontscale {} linewidth {} dashlength {}", size, 0.75 * pixels,
                           pixels, 1.6 * pixels);
    symbol_size_ = 0.72 * pixels;
  } else {
    terminal = fmt::format("pdfcairo rounded size {}in,{}in fontscale 0.75 linewidth 2 dashlength 1.6",
                           width / 72, height / 72);
    symbol_size_ = 0.58;
  }
  script_ = fmt::format("set encoding utf8\nset terminal {} font 'sans-serif,{}' background '#ffffff'\n",
                        terminal, font_size);
  script_ +=
      "set multiplot\nunset key\nunset colorbox\nset clip two\nset border front linewidth 0.6\n"
      "set errorbars 0.8\nset pointintervalbox 0.001\n";
}

std::string Canvas::screen(double x, double y) const {
  return fmt::format("screen {:.6f},{:.6f}", (origin_.left + x) / width_, 1 - (origin_.top + y) / height_);
}

std::string Canvas::symbol(const Stroke& stroke) const {
  // gnuplot's filled and then open circle, square, triangles and diamond; 2 is a cross.
  constexpr int types[] = {7, 5, 9, 13, 11, 6, 4, 8, 12, 10};
  const int type = stroke.style == Style::gaps ? 2 : types[stroke.symbol];
  const double size = stroke.style == Style::dots ? 0.45 : type == 4 || type == 5 ? 0.9 : type > 7 ? 1.2 : 1;
  return fmt::format("pointtype {} pointsize {} {}", type, size * symbol_size_, colour_of(stroke.colour));
}

void Canvas::text(const std::string& text, double x, double y, Align align, bool subscripts) {
  constexpr const char* aligns[] = {"left", "center", "right", "center rotate by 90"};
  script_ += fmt::format("set label {} at {} {} {} front\n", gnuplot_string(text), screen(x, y),
                         aligns[static_cast<int>(align)], subscripts ? "enhanced" : "noenhanced");
}

void Canvas::sample(const Stroke& stroke, double x, double y) {
  if (stroke.has_line())
    script_ +=
        fmt::format("set arrow from {} to {} nohead {}\n", screen(x, y), screen(x + 18, y), line_of(stroke));
  if (stroke.has_symbols())
    script_ += fmt::format("set label '' at {} point {}\n", screen(x + (stroke.has_line() ? 9 : 14), y),
                           symbol(stroke));
}

void Canvas::open(const Frame& frame, const char* tick_options) {
  const Box box{origin_.left + frame.box.left, origin_.top + frame.box.top, frame.box.width,
                frame.box.height};
  script_ += fmt::format(
      "set lmargin at screen {:.6f}\nset rmargin at screen {:.6f}\nset tmargin at screen {:.6f}\n"
      "set bmargin at screen {:.6f}\n",
      box.left / width_, (box.left + box.width) / width_, 1 - box.top / height_,
      1 - (box.top + box.height) / height_);
  for (const auto& [name, ruler] : {std::pair{'x', &frame.x}, std::pair{'y', &frame.y}}) {
    script_ +=
        fmt::format("set {0}range [{1:.17e}:{2:.17e}]\nunset {0}tics\n", name, ruler->low, ruler->high);
    if (ruler->ticks.empty()) continue;
    const bool slanted = name == 'x' && must_slant(*ruler, box.width);
    script_ += fmt::format("set {}tics {} noenhanced {} {}\n", name, tick_options,
                           slanted       ? "rotate by 40 right"
                           : name == 'x' ? "norotate center offset 0,0.2"
                                         : "offset 0.4,0",
                           tick_list(*ruler));
  }
}

// gnuplot 6 takes no data within the commands of a multiplot.
std::string Canvas::data_block(const std::string& rows) {
  std::string name = fmt::format("$rows{}", ++blocks_);
  data_ += name + " << end\n" + rows + "end\n";
  return name;
}

void Canvas::plot(const std::string& clauses) {
  script_ += "plot " + clauses + "\nunset label\nunset arrow\nunset object\n";
}

void Canvas::chart(const Frame& frame, const std::vector<std::pair<Stroke, std::vector<Point>>>& strokes) {
  open(frame, "in mirror scale 0.8,0.4");
  std::string clauses = "NaN notitle";
  const double beyond = frame.y.high - frame.y.low;
  for (const auto& [stroke, points] : strokes) {
    std::string places, bars;
    for (const Point& point : points) {
      places += fmt::format("{} {}\n", point.x, point.y);
      if (std::isnan(point.lower) || std::isnan(point.upper)) continue;
      bars += fmt::format("{} {} {} {}\n", point.x, point.y, std::max(point.lower, frame.y.low - beyond),
                          std::min(point.upper, frame.y.high + beyond));
    }
    const auto add = [&](const std::string& rows, const std::string& style) {
      if (!rows.empty()) clauses += ", " + data_block(rows) + " notitle with " + style;
    };
    if (stroke.has_line()) add(places, "lines " + line_of(stroke));
    add(bars, "yerrorbars pointtype -1 linewidth 0.7 " + colour_of(stroke.colour));
    if (stroke.has_symbols()) add(places, "points " + symbol(stroke));
  }
  plot(clauses);
}

void Canvas::draw_pad(const Frame& frame, const Drawing::Pad& pad) {
  const Box& box = frame.box;
  const double x = box.left + box.width * (pad.x - frame.x.low) / (frame.x.high - frame.x.low);
  const double y = box.top + box.height * (frame.y.high - pad.y) / (frame.y.high - frame.y.low);
  // A load is a narrow head on a shaft, and a support a triangle that fills the room.
  const bool moves = pad.push != std::array<double, 2>{};
  const std::array way = moves ? pad.push : std::array{-pad.outward[0], -pad.outward[1]};
  // In rooms from the middle of the room, along that way and across it.
  const auto place = [&](double along, double across) {
    return screen(x + pad_room * (pad.outward[0] / 2 + along * way[0] - across * way[1]),
                  y - pad_room * (pad.outward[1] / 2 + along * way[1] + across * way[0]));
  };
  const double base = moves ? -0.05 : -0.5, half_width = moves ? 0.27 : 0.5;
  script_ += fmt::format(
      "set object polygon from {0} to {1} to {2} to {0} front fillcolor rgb 'black' fillstyle solid\n",
      place(0.5, 0), place(base, -half_width), place(base, half_width));
  if (moves) {
    script_ += fmt::format("set arrow from {} to {} nohead front linewidth 1.3 linecolor rgb 'black'\n",
                           place(-0.5, 0), place(base, 0));
  }
}

void Canvas::image(Frame frame, const Image& image, const Drawing& drawing) {
  const Image large = enlarged(image, std::max(frame.box.width, frame.box.height));
  const std::filesystem::path file = scratch_.path() / fmt::format("image{}", ++images_);
  Descriptor(file, O_WRONLY | O_CREAT)
      .write({reinterpret_cast<const char*>(large.pixels.data()), large.pixels.size() * sizeof(Colour)});
  const double dx = (frame.x.high - frame.x.low) / large.columns,
               dy = (frame.y.high - frame.y.low) / large.rows;
  std::string clauses = fmt::format(
      "{} binary array=({},{}) format='%uchar%uchar%uchar' dx={:e} dy={:e} origin=({:e},{:e}) notitle with "
      "rgbimage",
      gnuplot_string(file.string()), large.columns, large.rows, dx, dy, frame.x.low + dx / 2,
      frame.y.low + dy / 2);
  std::string data;
  for (const auto& [x1, y1, x2, y2] : drawing.edges) data += fmt::format("{} {}\n{} {}\n\n", x1, y1, x2, y2);
  if (!data.empty())
    clauses += ", " + data_block(data) + " notitle with lines linewidth 0.6 linecolor rgb 'black'";
  for (const auto& [x1, y1, x2, y2] : drawing.notches) {
    const std::string ends = data_block(fmt::format("{} {}\n{} {}\n", x1, y1, x2, y2));
    clauses += ", " + ends + " notitle with lines linewidth 2.8 linecolor rgb 'white'";
    clauses += ", " + ends + " notitle with lines linewidth 1.7 " + colour_of(pen_colour(0, 1));
  }
  for (const Drawing::Pad& pad : drawing.pads) draw_pad(frame, pad);
  if (!drawing.pads.empty()) {
    script_ += fmt::format(
        "set object rectangle from first {},{} to first {},{} front fillstyle empty linewidth 0.6\n",
        frame.x.low, frame.y.low, frame.x.high, frame.y.high);
    const auto widen = [](Ruler& ruler, double& start, double& length) {
      const double margin = pad_room * (ruler.high - ruler.low) / length;
      ruler.low -= margin;
      ruler.high += margin;
      start -= pad_room;
      length += 2 * pad_room;
    };
    widen(frame.y, frame.box.top, frame.box.height);
    if (drawing.has_pads_beside()) widen(frame.x, frame.box.left, frame.box.width);
  }
  open(frame, "out nomirror scale 0.5,0.25");
  // With pads, the sample has an outline of its own, and only the axes remain of the border.
  if (!drawing.pads.empty()) script_ += "set border 3\n";
  plot(clauses);
  script_ += "set border 15\n";
}

std::string Canvas::finish() { return run_gnuplot(data_ + script_ + "unset multiplot\n", scratch_.path()); }

}  // namespace firn::figures
