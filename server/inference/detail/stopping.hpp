#pragma once

#include <span>
#include <vector>

#include "server/inference/detail/extreme_value.hpp"
#include "server/inference/detail/random.hpp"

namespace firn::inference::detail {

/// Where each test of a sample would have been stopped, for a bootstrap that censors as the data were
/// censored. A censored value is its own limit. One that is not has a limit beyond it, which is drawn
/// from Kaplan and Meier's estimate among the values that share its coefficients.
class Stopping {
 public:
  explicit Stopping(std::span<const Extreme> sample);

  /// Infinite for a test that would have gone on. Uses no random number where nothing is censored.
  double limit_of(std::size_t index, Random& random) const;

 private:
  struct Limit {
    double value = 0;
    double share_beyond = 0;  // of all tests' limits
  };
  struct Test {
    std::size_t cell = 0, next_limit = 0;
    bool censored = false;
  };

  std::vector<std::vector<Limit>> cells_;  // each ascending
  std::vector<Test> tests_;
};

}  // namespace firn::inference::detail
