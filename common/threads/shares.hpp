#pragma once

#include <cstdint>
#include <exception>
#include <vector>

namespace firn {

/// Cuts the numbers from 0 up to `count` into a range for each thread, and calls `work(first, end)` for each.
/// Needs OpenMP.
template <class Count, class Work>
void for_each_share(Count count, int threads, const Work& work) {
  if (threads <= 1) return work(Count{0}, count);
  const auto edge = [&](int share) {
    return static_cast<Count>(static_cast<std::int64_t>(count) * share / threads);
  };
  std::vector<std::exception_ptr> failures(threads);
#pragma omp parallel for num_threads(threads)
  for (int share = 0; share < threads; ++share) {
    try {
      work(edge(share), edge(share + 1));
    } catch (...) {
      failures[share] = std::current_exception();
    }
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace firn
