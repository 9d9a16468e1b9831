#pragma once

#include <vector>

#include "model/field/scan/solid.hpp"

namespace firn::field {

// Sums over the windows of one part of a scan, or of several parts.
struct WindowSums {
  double count = 0, sum = 0, squares = 0;  // of the densities less the scan's mean
  std::vector<double> pairs, differences;  // at each lag; the differences are squared

  double variance() const;
  // Half the mean squared difference.
  double variogram(std::size_t lag) const;
  WindowSums without(const WindowSums& part) const;
};

// The solid's share of a window that slides along one axis, on lines that are spread evenly over the scan.
struct WindowLines {
  std::vector<int> lags;  // in voxels, up to where the correlation has gone; none if the axis has no room
  WindowSums whole;
  std::vector<WindowSums> parts;  // the same boxes of the scan for every axis
  std::vector<float> densities;   // some of them, from all over the scan
};

// The window must fit into the scan.
WindowLines slide_window(const Solid& solid, const Voxels& window, int axis);

}  // namespace firn::field
