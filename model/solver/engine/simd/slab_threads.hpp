#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <vector>

#include "model/solver/engine/flush_denormals.hpp"
#include "model/solver/engine/simd/slab.hpp"

// Each thread has a slab of its own. Thin spare ones between those go to whichever thread is first done,
// since cores differ in speed from moment to moment, and rows in cost.
namespace firn::model {

/// The task that gives a slab the rows that it needs of its neighbours.
template <class Real>
auto row_puller(std::vector<Slab<Real>>& slabs) {
  return [&slabs](int i) {
    if (i > 0) slabs[i].pull_rows(slabs[i - 1]);
    if (i + 1 < std::ssize(slabs)) slabs[i].pull_rows(slabs[i + 1]);
  };
}

/// Calls each of the `tasks` with the index of each slab. One task is done for all before the next begins.
template <class Real, class... Task>
void in_parallel(const std::vector<Slab<Real>>& slabs, Task... tasks) {
  if (std::ranges::count(slabs, false, &Slab<Real>::spare) == 1) {
    // Even a team of one makes system calls.
    const FlushDenormals flush;
    const auto alone = [&](const auto& task) {
      for (int i = 0; i < std::ssize(slabs); ++i) task(i);
    };
    (alone(tasks), ...);
    return;
  }
  std::vector<int> own, spare;
  for (int i = 0; i < std::ssize(slabs); ++i) (slabs[i].spare ? spare : own).push_back(i);
  const int threads = static_cast<int>(own.size());
  std::array<std::atomic<std::size_t>, sizeof...(tasks)> taken{};
#pragma omp parallel num_threads(threads)
  {
    const FlushDenormals flush;
    std::size_t stage = 0;
    const auto share = [&](const auto& task) {
      if (stage > 0) {
#pragma omp barrier
      }
#pragma omp for schedule(static) nowait
      for (int thread = 0; thread < threads; ++thread) task(own[thread]);
      for (std::size_t next = 0; (next = taken[stage]++) < spare.size();) task(spare[next]);
      ++stage;
    };
    (share(tasks), ...);
  }
}

}  // namespace firn::model
