#pragma once

#include <algorithm>

#include "common/threads/shares.hpp"
#include "model/solver/body/body.hpp"

namespace firn::model {

/// Adds a value for each bond to the sums of both its nodes, in an order that does not depend on the threads.
/// `fill` has a span and room for its values, and returns false if they are all zero.
template <class Value, class Fill>
void add_to_both_ends(const Body& body, int threads, std::vector<Value>& sums, Fill fill) {
  for_each_share(body.lattice.rows, threads, [&](int first, int end) {
    std::vector<Value> values(body.lattice.columns);
    const Band reaching{std::max(0, first - body.stencil.reach), end};
    for_each_span(body, reaching, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
      const int row = body.lattice.position(from)[1], far_row = row + body.stencil.bonds[b].offset[1];
      if (far_row < first || !fill(b, from, to, count, values.data())) return;
      const auto add = [&](Value* sum) {
        for (int i = 0; i < count; ++i) sum[i] = static_cast<Value>(sum[i] + values[i]);
      };
      if (row >= first) add(&sums[from]);
      if (far_row < end) add(&sums[to]);
    });
  });
}

}  // namespace firn::model
