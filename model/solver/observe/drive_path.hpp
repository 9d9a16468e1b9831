#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace firn::model {

/// Where the machine takes its drive, in cells, and how far it has come. It goes up to the first goal, down
/// to the second, and so on, and the test ends at the last. A test to failure has one goal that it never
/// reaches.
class DrivePath {
 public:
  DrivePath(std::vector<double> metres, double spacing) : goals_(std::move(metres)) {
    for (double& goal : goals_) goal /= spacing;
    if (goals_.empty()) goals_ = {HUGE_VAL};
  }

  double goal() const { return goals_[leg_]; }
  /// The highest drive at which it has turned.
  double farthest() const { return farthest_; }
  bool has_end() const { return std::isfinite(goals_.back()); }
  bool ends_at(double drive) const { return is_last_leg() && has_reached(drive); }
  bool turns_at(double drive) const { return !is_last_leg() && has_reached(drive); }
  /// Whether the body has been further before. Such a state says nothing of its strength.
  bool retraces(double drive) const { return leg_ > 0 && drive <= farthest_; }

  void turn() { farthest_ = std::max(farthest_, goals_[leg_++]); }
  /// From its end, it then rises for ever.
  void lose_end() {
    if (!has_end()) return;
    if (goals_.size() % 2 == 1) goals_.pop_back();
    goals_.push_back(HUGE_VAL);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(goals_, leg_, farthest_);
  }

 private:
  bool is_last_leg() const { return leg_ + 1 == goals_.size(); }
  bool has_reached(double drive) const { return leg_ % 2 == 0 ? drive >= goal() : drive <= goal(); }

  std::vector<double> goals_;
  std::size_t leg_ = 0;
  double farthest_ = 0;
};

}  // namespace firn::model
