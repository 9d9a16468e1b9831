#include "model/solver/body/strips.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace firn::model {
namespace {

using Marks = std::vector<char>;  // one for each column

// Those in which the rows of a band, or those that its bonds reach, have a node with bonds.
Marks bonded_columns(const Body& body, Band band) {
  const Lattice& lattice = body.lattice;
  const int reach = body.stencil.reach;
  Marks bonded(lattice.columns);
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = std::max(0, band.first - reach); y < std::min(lattice.rows, band.end + reach); ++y) {
      const std::uint16_t* families = &body.family_size[lattice.index(0, y, z)];
      for (int x = 0; x < lattice.columns; ++x) bonded[x] = static_cast<char>(bonded[x] | (families[x] > 0));
    }
  }
  return bonded;
}

// A gap that a bond could cross stays, so that no bond's ends come any closer.
std::vector<int> kept_columns(const Marks& bonded, int reach) {
  std::vector<int> columns;
  for (int x = 0; x < std::ssize(bonded); ++x) {
    if (bonded[x] == 0) continue;
    if (columns.empty() || x - columns.back() > reach) columns.push_back(x);
    while (columns.back() < x) columns.push_back(columns.back() + 1);
  }
  return columns.empty() ? std::vector{0} : columns;
}

// The time of a step, in nodes. The ends of each line take some, and so do the rows that two strips share.
double cost_of(std::size_t columns, int rows, int reach) {
  constexpr double nodes_a_cell = 16, line_ends = 16, shared_reaches = 1.25;
  return (std::ceil(static_cast<double>(columns) / nodes_a_cell) * nodes_a_cell + line_ends) *
         (rows + shared_reaches * reach);
}

}  // namespace

Strip whole_strip(const Lattice& lattice) {
  Strip strip{{0, lattice.rows}, std::vector<int>(lattice.columns)};
  std::iota(strip.columns.begin(), strip.columns.end(), 0);
  return strip;
}

std::vector<Strip> strips_without_voids(const Body& body) {
  constexpr int most_slices = 96;
  constexpr double most_share = 0.92;
  const int rows = body.lattice.rows, reach = body.stencil.reach;
  const int slices = std::min(most_slices, rows / (2 * reach));
  const auto edge = [&](int slice) { return rows * slice / slices; };
  if (slices == 0) return {};

  // The cheapest way to cut all that lies under each edge, and the last strip of that.
  struct Way {
    double cost = HUGE_VAL;
    int from = 0;
    std::vector<int> columns;
  };
  std::vector<Way> ways{{.cost = 0}};
  std::vector<Marks> marks;
  for (int end = 1; end <= slices; ++end) {
    Marks bonded = marks.emplace_back(bonded_columns(body, {edge(end - 1), edge(end)}));
    Way best;
    for (int from = end - 1; from >= 0; --from) {
      std::ranges::transform(bonded, marks[from], bonded.begin(), std::bit_or<char>());
      std::vector<int> columns = kept_columns(bonded, reach);
      const double cost = ways[from].cost + cost_of(columns.size(), edge(end) - edge(from), reach);
      if (cost < best.cost) best = {cost, from, std::move(columns)};
    }
    ways.push_back(std::move(best));
  }
  if (ways.back().cost > most_share * cost_of(body.lattice.columns, rows, reach)) return {};

  std::vector<Strip> strips;
  for (int end = slices; end > 0; end = ways[end].from)
    strips.push_back({{edge(ways[end].from), edge(end)}, std::move(ways[end].columns)});
  std::ranges::reverse(strips);
  return strips;
}

}  // namespace firn::model
