#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

namespace firn {

/// Runs `work`, and gives any std::invalid_argument that it throws to `list.add`. Returns whether there was
/// none.
template <class List, class Work>
bool attempt_for(List& list, Work work) {
  try {
    work();
    return true;
  } catch (const std::invalid_argument& error) {
    list.add(error.what());
    return false;
  }
}

/// Gathers what is wrong with an input, so that all of it can be mended in one go.
class Complaints {
 public:
  void add(const std::string& complaint) {
    if (lines_.size() > most || std::ranges::count(lines_, complaint) > 0) return;
    lines_.push_back(lines_.size() < most ? complaint
                                          : "and more, which will be named once these are mended");
  }

  template <class Work>
  bool attempt(Work work) {
    return attempt_for(*this, work);
  }

  bool empty() const { return lines_.empty(); }

  /// Throws one std::invalid_argument with a line for each, if there are any.
  void throw_any() const {
    std::string all;
    for (const std::string& line : lines_) all += (all.empty() ? "" : "\n") + line;
    if (!empty()) throw std::invalid_argument(all);
  }

 private:
  static constexpr std::size_t most = 25;
  std::vector<std::string> lines_;
};

}  // namespace firn
