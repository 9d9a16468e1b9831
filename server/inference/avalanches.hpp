#pragma once

// The law of the sizes s of bursts, p(s) ∝ s^−τ exp(−s/s_c). docs/events.md has the method.

#include <optional>
#include <string>
#include <vector>

#include "server/inference/summary.hpp"

namespace firn::inference {

struct AvalancheOptions {
  /// The least size that counts. Without it, that is the least from which the law fits.
  std::optional<double> smallest;
  /// No smaller one may be chosen, since some of those were not recorded.
  double complete_from = 0;
  double confidence = 0.95;
};

struct AvalancheFit {
  /// A value is `not_available` where there is a reason why the sizes do not determine it.
  struct Estimate {
    double value = not_available;
    Interval interval;
    std::string reason;
  };
  Estimate exponent, cutoff;
  bool is_discrete = false;  ///< The sizes are counts.
  double smallest = not_available;
  std::size_t used = 0;
  double p_value = not_available;                                   ///< Small if the law misses the sizes.
  double best_exponent = not_available, best_rate = not_available;  ///< τ and 1/s_c, determined or not.

  /// By that best law: the share of the sizes used that are this large or larger.
  double share_from(double size) const;
};

/// `by_test` has the positive sizes of each test, which may be more alike than those of different ones.
/// Throws std::invalid_argument for bad options.
AvalancheFit fit_avalanches(const std::vector<std::vector<double>>& by_test,
                            const AvalancheOptions& options = {});

}  // namespace firn::inference
