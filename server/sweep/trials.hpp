#pragma once

#include <random>

#include "model/runs/forecast.hpp"
#include "server/sweep/files.hpp"

namespace firn::sweep {

/// Draws a few of the points whose forecast is in doubt, each as likely as it has work, and makes a short run
/// of each. Keeps a reference to the files.
class Trials {
 public:
  Trials(const Files& files, int edition) : files_(files), edition_(edition) {}

  void add(const model::Given& given, const model::Forecast& forecast, std::int64_t runs);
  void write(v1::Plan& plan) const;

 private:
  static constexpr int count = 8;

  v1::Trial trial_of(const model::Given& given) const;
  v1::Trial short_trial_of(const model::Given& given) const;

  const Files& files_;
  int edition_;
  std::mt19937_64 random_;
  std::array<std::shared_ptr<const model::Given>, count> drawn_;
  double work_ = 0, doubtful_work_ = 0;
};

}  // namespace firn::sweep
