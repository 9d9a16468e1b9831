#pragma once

#include <string>
#include <vector>

#include "common/posix.hpp"
#include "server/figures/sketch.hpp"

namespace firn::figures {

enum class Format { svg, png, pdf };

/// In points, from the page's top left corner.
struct Box {
  double left = 0, top = 0, width = 0, height = 0;
};

/// A box with the rulers of its sides.
struct Frame {
  Box box;
  Ruler x, y;
};

inline constexpr double font_size = 8.5;
/// A generous mean, for leaving room.
inline constexpr double character_width = 0.58 * font_size;

/// In points: the height of a support or of a load's arrow.
inline constexpr double pad_room = 9;

/// Whether the labels of a horizontal ruler are too long to stand side by side.
bool must_slant(const Ruler& ruler, double width);

/// A page, which becomes a gnuplot script. Text and samples go out with the next chart or image.
class Canvas {
 public:
  enum class Align { left, centre, right, upright };

  Canvas(double width, double height, Format format, int dpi);

  /// Later places count from here.
  void move_origin(double left, double top) { origin_ = {left, top}; }

  /// `y` is the text's middle. Only with `subscripts` is any of it markup.
  void text(const std::string& text, double x, double y, Align align, bool subscripts = false);
  /// A legend's sample of a stroke, 18 points wide.
  void sample(const Stroke& stroke, double x, double y);
  /// The points hold places on the frame's rulers.
  void chart(const Frame& frame, const std::vector<std::pair<Stroke, std::vector<Point>>>& strokes);
  /// Fills the frame, and adds the drawing, which holds places on the frame's rulers. Pads widen the frame by
  /// `pad_room` above and below, and to both sides if any is there.
  void image(Frame frame, const Image& image, const Drawing& drawing);

  /// The file's bytes. Throws as run_gnuplot does.
  std::string finish();

 private:
  std::string screen(double x, double y) const;
  std::string symbol(const Stroke& stroke) const;
  void draw_pad(const Frame& frame, const Drawing::Pad& pad);
  void open(const Frame& frame, const char* tick_options);
  std::string data_block(const std::string& rows);
  void plot(const std::string& clauses);

  double width_, height_;
  Box origin_;
  double symbol_size_ = 1;
  TemporaryDirectory scratch_;
  std::string data_, script_;
  int images_ = 0, blocks_ = 0;
};

}  // namespace firn::figures
