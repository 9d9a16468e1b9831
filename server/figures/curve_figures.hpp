#pragma once

#include "firn/v1/analysis.pb.h"
#include "model/specimens/specimen.hpp"
#include "server/figures/figure.hpp"

namespace firn::figures {

/// A curve's column, and its name in a sentence. Throws std::invalid_argument for one that curves lack.
std::pair<Axis, std::string> curve_axis(std::string name, const model::Presentation& presentation = {
                                                              .displacement = "displacement"});

std::vector<Point> points_of(const std::vector<double>& xs, const std::vector<double>& ys);

/// The median of several runs' curves, and the bounds of the middle 90 %.
std::vector<Series> band_of(const std::vector<Series>& runs);

/// Draws them in every panel. Throws std::invalid_argument if they lack one of its axes.
void add_measured(Figure& figure, const v1::MeasuredCurves& measured);

struct RunCurve {
  std::int64_t run = 0;
  int pen = 0;
  std::string outcome;  // or its state, if it has none yet
  Record settings;
  Traces curve;  // as far as it has come
};

/// The curves that the runs' tests draw, and those against the opening and each gauge: a figure for each pair
/// of axes.
std::vector<Figure> test_figures(const std::vector<RunCurve>& runs, int pens);

}  // namespace firn::figures
