#include "model/solver/body/passage.hpp"

#include <algorithm>
#include <cstdlib>

namespace firn::model {
namespace {

using Offset = std::array<int, 3>;

// The axes whose next cell face the bond meets first. Along axis a that is at (2 |at| + 1) / (2 |bond|) of
// its length, which whole numbers compare exactly.
std::vector<int> next_faces(const Offset& at, const Offset& bond) {
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (at[axis] == bond[axis]) continue;
    const int first = axes.empty() ? axis : axes.front();
    const int lead = (2 * std::abs(at[first]) + 1) * std::abs(bond[axis]) -
                     (2 * std::abs(at[axis]) + 1) * std::abs(bond[first]);
    if (lead > 0) axes.clear();
    if (lead >= 0) axes.push_back(axis);
  }
  return axes;
}

}  // namespace

Passage passage_of(const std::array<int, 3>& bond) {
  Passage passage;
  double passed = 0;
  for (Offset at{}; at != bond;) {
    std::vector<int> axes = next_faces(at, bond);
    const double face = (std::abs(at[axes[0]]) + 0.5) / std::abs(bond[axes[0]]);
    passage.cells.push_back({at, face - passed});
    passed = face;
    std::vector<Passage::Way> ways;
    const Offset start = at;
    do {
      at = start;
      Passage::Way& way = ways.emplace_back();
      for (const int axis : axes) {
        const Offset before = at;
        at[axis] += bond[axis] > 0 ? 1 : -1;
        way.push_back({std::min(before, at), axis});
      }
    } while (std::next_permutation(axes.begin(), axes.end()));
    if (axes.size() > 1) {
      passage.corners.push_back(std::move(ways));
    } else {
      passage.faces.push_back(ways[0][0]);
    }
  }
  passage.cells.push_back({bond, 1 - passed});
  return passage;
}

}  // namespace firn::model
