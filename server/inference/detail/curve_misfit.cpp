#include "server/inference/detail/curve_misfit.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace firn::inference::detail {
namespace {

constexpr std::size_t fewest_stretches = 8;

}  // namespace

CurveMisfit::CurveMisfit(const Polyline& measured) {
  constexpr double stretch = 0.05, retreat = 0.05, least_load = 0.05;
  const std::size_t peak = std::ranges::max_element(measured.y) - measured.y.begin();
  peak_x_ = measured.x[peak];
  peak_y_ = measured.y[peak];
  if (!(peak_x_ > 0 && peak_y_ > 0)) throw std::invalid_argument("a measured curve does not rise");

  double farthest = 0, highest = 0, lowest = 1, count = 0, last_stretch = -1;
  for (std::size_t i = 0; i < measured.x.size(); ++i) {
    const double x = measured.x[i] / peak_x_, y = measured.y[i] / peak_y_;
    farthest = std::max(farthest, x);
    // A cycle, or the machine's way home.
    if (x < farthest - retreat || y < least_load) continue;
    highest = std::max(highest, y);
    if (i > peak) lowest = std::min(lowest, y);
    const double place = std::floor((std::asinh(farthest) + highest - lowest + 1) / stretch);
    if (std::exchange(last_stretch, place) != place) {
      for (std::vector<double>* means : {&means_.x, &means_.y}) means->push_back(0);
      count = 0;
    }
    count += 1;
    means_.x.back() += (measured.x[i] - means_.x.back()) / count;
    means_.y.back() += (measured.y[i] - means_.y.back()) / count;
  }
  compared_ = means_.x.size();
  constexpr double elastic_load = 0.6;
  while (elastic_ < compared_ && means_.y[elastic_] < elastic_load * peak_y_) ++elastic_;
  if (compared_ < fewest_stretches)
    throw std::invalid_argument("a measured curve has under eight separate points; export more of them");
}

double CurveMisfit::end_with(const Polyline& model) {
  const double last = model.x.back() / model.y.back();
  double work = 0, within = 0;
  compared_ = 0;
  for (std::size_t i = 0; i < means_.x.size(); ++i) {
    work += i == 0 ? means_.x[0] * means_.y[0] / 2
                   : (means_.x[i] - means_.x[i - 1]) * (means_.y[i] + means_.y[i - 1]) / 2;
    if (compared_ < i || (means_.x[i] > last * means_.y[i] && i >= fewest_stretches)) continue;
    compared_ = i + 1;
    within = work;
  }
  return within / work;
}

void CurveMisfit::add_kinds(std::vector<bool>& is_elastic) const {
  for (std::size_t point = 0; point < compared_; ++point) is_elastic.push_back(point < elastic_);
}

void CurveMisfit::add_distances(const Polyline& model, std::vector<double>& distances) const {
  const auto across = [&](double x) { return std::asinh(x / peak_x_); };
  std::vector<std::array<double, 2>> corners;
  // A straight line is none in these units.
  constexpr int pieces = 12;
  for (int i = 0; i < pieces; ++i) {
    const double share = 1.0 * i / pieces;
    corners.push_back({across(std::lerp(model.x[0], model.x[1], share)), share * model.y[1] / peak_y_});
  }
  for (std::size_t i = 1; i < model.x.size(); ++i)
    corners.push_back({across(model.x[i]), model.y[i] / peak_y_});

  for (std::size_t point = 0; point < compared_; ++point) {
    const double x = across(means_.x[point]), y = means_.y[point] / peak_y_;
    double least = HUGE_VAL, side = 0;
    for (std::size_t i = 0; i + 1 < corners.size(); ++i) {
      const double along_x = corners[i + 1][0] - corners[i][0], along_y = corners[i + 1][1] - corners[i][1];
      const double off_x = x - corners[i][0], off_y = y - corners[i][1];
      const double share =
          std::clamp((off_x * along_x + off_y * along_y) / (along_x * along_x + along_y * along_y), 0.0,
                     i + 2 < corners.size() ? 1.0 : 3.0);
      const double squared = std::pow(off_x - share * along_x, 2) + std::pow(off_y - share * along_y, 2);
      if (!(squared < least)) continue;
      least = squared;
      side = along_x * off_y - along_y * off_x;
    }
    distances.push_back(std::copysign(std::sqrt(std::min(least, 1e6)), side));
  }
}

}  // namespace firn::inference::detail
