#include "server/inference/detail/stopping.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace firn::inference::detail {

Stopping::Stopping(std::span<const Extreme> sample) : tests_(sample.size()) {
  std::map<std::pair<std::size_t, std::size_t>, std::vector<std::size_t>> members;
  for (std::size_t i = 0; i < sample.size(); ++i)
    members[{sample[i].log_rate, sample[i].location}].push_back(i);
  for (auto& [coefficients, indices] : members) {
    std::ranges::sort(indices, {},
                      [&](std::size_t i) { return std::pair(sample[i].value, sample[i].censored); });
    std::vector<Limit>& limits = cells_.emplace_back();
    auto remaining = static_cast<double>(indices.size());
    double beyond = 1;
    for (const std::size_t i : indices) {
      tests_[i] = {cells_.size() - 1, limits.size(), sample[i].censored};
      if (sample[i].censored) limits.push_back({sample[i].value, beyond *= 1 - 1 / remaining});
      remaining -= 1;
    }
  }
}

double Stopping::limit_of(std::size_t index, Random& random) const {
  const Test& test = tests_[index];
  const std::vector<Limit>& limits = cells_[test.cell];
  if (test.censored) return limits[test.next_limit].value;
  if (test.next_limit == limits.size()) return HUGE_VAL;
  const double drawn =
      random.uniform() * (test.next_limit == 0 ? 1 : limits[test.next_limit - 1].share_beyond);
  const auto limit =
      std::ranges::partition_point(limits, [&](const Limit& one) { return one.share_beyond >= drawn; });
  return limit == limits.end() ? HUGE_VAL : limit->value;
}

}  // namespace firn::inference::detail
