#include "model/solver/linear/splines.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace firn::model {

Splines::Splines(std::vector<int> knots) : knots_(std::move(knots)), element_of_(knots_.empty() ? 1 : 0) {
  for (int element = 0; element + 1 < std::ssize(knots_); ++element)
    element_of_.resize(knots_[element + 1], element);
  for (int cell = 0; cell < std::ssize(element_of_); ++cell) centres_.push_back(at(cell, 0.5));
}

Splines::At Splines::at(int cell, double within) const {
  if (knots_.empty()) return {.values = {1}};
  const int element = element_of(cell);
  const auto knot = [&](int offset) { return knots_[std::clamp(element + offset, 0, elements())]; };
  const double length = knot(1) - knot(0), after = cell + within - knot(0), before = length - after;
  const double falling = before / (length * (knot(1) - knot(-1))),
               rising = after / (length * (knot(2) - knot(0)));
  return {{falling * before, 1 - falling * before - rising * after, rising * after},
          {-2 * falling, 2 * (falling - rising), 2 * rising}};
}

std::vector<int> graded_knots(const std::vector<bool>& marked_faces, double least, double growth,
                              double fewest) {
  const int cells = static_cast<int>(marked_faces.size()) - 1;
  std::vector<double> lengths(cells, std::max(least, cells / fewest));
  for (int cell = 0; cell < cells; ++cell)
    lengths[cell] = marked_faces[cell] || marked_faces[cell + 1] ? least : lengths[cell];
  for (int cell = 1; cell < cells; ++cell)
    lengths[cell] = std::min(lengths[cell], lengths[cell - 1] + growth);
  for (int cell = cells - 1; cell > 0; --cell)
    lengths[cell - 1] = std::min(lengths[cell - 1], lengths[cell] + growth);
  std::vector<double> passed(cells);  // elements, up to the end of each cell
  std::transform_inclusive_scan(lengths.begin(), lengths.end(), passed.begin(), std::plus(),
                                [](double length) { return 1 / length; });
  const int elements = std::max(1, static_cast<int>(std::lround(passed.back())));
  std::vector<int> knots{0};
  for (int element = 1; element < elements; ++element)
    knots.push_back(static_cast<int>(std::ranges::lower_bound(passed, passed.back() * element / elements) -
                                     passed.begin()) +
                    1);
  knots.push_back(cells);
  return knots;
}

}  // namespace firn::model
