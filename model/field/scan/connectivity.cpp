#include "model/field/scan/connectivity.hpp"

#include <bit>
#include <boost/pending/disjoint_sets.hpp>
#include <numeric>

namespace firn::field {
namespace {

// Two bits an axis.
using Faces = std::uint8_t;

Faces faces_of(int axis, int begin, int end, int count) {
  return static_cast<Faces>(((begin == 0 ? 1 : 0) | (end == count ? 2 : 0)) << 2 * axis);
}

// The unbroken runs of solid along x in one slice. Only two slices are held at a time, and a piece is known
// by its number and the faces that it has touched so far.
struct SliceRuns {
  std::vector<int> edges;                // each run's beginning and end
  std::vector<std::uint32_t> first_run;  // of each row, and one more
  std::vector<std::uint32_t> pieces;     // of each run
  std::vector<Faces> faces;              // of each piece

  void find(const Solid& solid, int z) {
    edges.clear();
    first_run.assign(1, 0);
    for (int y = 0; y < solid.counts()[1]; ++y) {
      std::uint64_t last = 0;
      int x = 0;
      for (const std::uint64_t word : solid.row(y, z)) {
        for (std::uint64_t changes = word ^ (word << 1 | last); changes != 0; changes &= changes - 1)
          edges.push_back(x + std::countr_zero(changes));
        last = word >> 63;
        x += 64;
      }
      if (last != 0) edges.push_back(x);
      first_run.push_back(static_cast<std::uint32_t>(edges.size() / 2));
    }
  }

  int begin(std::size_t run) const { return edges[2 * run]; }
  int end(std::size_t run) const { return edges[2 * run + 1]; }
};

// Calls `join` for each pair of runs of two rows that overlap.
template <class Join>
void for_each_overlap(const SliceRuns& a, int row_a, const SliceRuns& b, int row_b, Join join) {
  std::uint32_t i = a.first_run[row_a], j = b.first_run[row_b];
  while (i < a.first_run[row_a + 1] && j < b.first_run[row_b + 1]) {
    if (std::max(a.begin(i), b.begin(j)) < std::min(a.end(i), b.end(j))) join(i, j);
    const std::uint32_t a_ends_first = a.end(i) <= b.end(j) ? 1 : 0,
                        b_ends_first = b.end(j) <= a.end(i) ? 1 : 0;
    i += a_ends_first;
    j += b_ends_first;
  }
}

// Gives the runs of slice `z` their pieces.
void carry_pieces(const SliceRuns& below, SliceRuns& here, int z, const Voxels& counts) {
  // The pieces below come first, and then this slice's runs.
  const auto old = static_cast<std::uint32_t>(below.faces.size());
  const std::size_t runs = here.first_run.back();
  std::vector<std::uint8_t> ranks(old + runs);
  std::vector<std::uint32_t> parents(ranks.size());
  std::iota(parents.begin(), parents.end(), 0U);
  boost::disjoint_sets<std::uint8_t*, std::uint32_t*> sets(ranks.data(), parents.data());
  for (int y = 0; y < counts[1]; ++y) {
    if (z > 0)
      for_each_overlap(here, y, below, y,
                       [&](auto run, auto other) { sets.union_set(old + run, below.pieces[other]); });
    if (y > 0)
      for_each_overlap(here, y, here, y - 1,
                       [&](auto run, auto other) { sets.union_set(old + run, old + other); });
  }
  constexpr auto none = ~std::uint32_t{0};
  std::vector<std::uint32_t> numbers(ranks.size(), none);
  here.faces.clear();
  here.pieces.resize(runs);
  for (int y = 0; y < counts[1]; ++y) {
    const Faces of_row = faces_of(1, y, y + 1, counts[1]) | faces_of(2, z, z + 1, counts[2]);
    for (std::uint32_t run = here.first_run[y]; run < here.first_run[y + 1]; ++run) {
      std::uint32_t& piece = numbers[sets.find_set(old + run)];
      if (piece == none) {
        piece = static_cast<std::uint32_t>(here.faces.size());
        here.faces.push_back(0);
      }
      here.pieces[run] = piece;
      here.faces[piece] |=
          static_cast<Faces>(of_row | faces_of(0, here.begin(run), here.end(run), counts[0]));
    }
  }
  for (std::uint32_t piece = 0; piece < old; ++piece) {
    if (const std::uint32_t now = numbers[sets.find_set(piece)]; now != none)
      here.faces[now] |= below.faces[piece];
  }
}

}  // namespace

std::array<bool, 3> joined_faces(const Solid& solid, const std::function<void(int z)>& at_slice) {
  std::array<bool, 3> joined{};
  SliceRuns below, here;
  for (int z = 0; z < solid.counts()[2]; ++z, std::swap(below, here)) {
    if (at_slice) at_slice(z);
    here.find(solid, z);
    carry_pieces(below, here, z, solid.counts());
    for (const Faces faces : here.faces) {
      for (int axis = 0; axis < 3; ++axis) joined[axis] = joined[axis] || (faces >> 2 * axis & 3) == 3;
    }
  }
  return joined;
}

}  // namespace firn::field
