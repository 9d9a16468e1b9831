#include "model/solver/observe/elastic_limit.hpp"

#include <cmath>

#include "model/solver/body/load_path.hpp"

namespace firn::model {

double rises_to_damage(const Solid& body, const std::vector<double>& rest, const std::vector<double>& rise) {
  Stretches rising(body, rise, Kinematics::linear);
  std::optional<Stretches> resting;
  if (!rest.empty()) resting.emplace(body, rest, Kinematics::linear);
  double weakest = HUGE_VAL, least = HUGE_VAL;
  for (std::size_t node = 0; node < body.lattice.nodes(); ++node) {
    if (body.is_breakable(node)) weakest = std::min(weakest, body.stretch_at(node));
  }
  // A link may be weaker than any node.
  weakest *= body.series ? 0 : body.damaging_stretch() / body.critical_stretch.mean;
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    const float *rises = rising.of(b, from, to, count),
                *starts = resting ? resting->of(b, from, to, count) : nullptr;
    for (int i = 0; i < count; ++i) {
      // Nearly every bond is far from being the first.
      if (starts == nullptr && least * std::abs(rises[i]) < weakest) continue;
      if (!body.has_bond(from + i, b) || !body.is_breakable(from + i) || !body.is_breakable(to + i)) continue;
      const double start = starts == nullptr ? 0 : starts[i], longest = body.stretch_of(b, from + i, to + i);
      const double shortest =
          body.crushing > 0 ? -body.crushing_of(b, from + i, to + i) * longest : -HUGE_VAL;
      if (start > longest || start < shortest) least = 0;
      if (rises[i] != 0)
        least = std::min(least, std::abs(((rises[i] > 0 ? longest : shortest) - start) / rises[i]));
    }
  });
  return least;
}

std::vector<bool> free_nodes(const Solid& body, const Rig& rig) {
  std::vector<bool> free = nodes_around(body.lattice, rig.held_nodes(), body.stencil.reach);
  for (std::size_t node = 0; node < free.size(); ++node)
    free[node] = !free[node] && body.is_breakable(node) && !rig.near_fixture(body.lattice.position(node));
  return free;
}

std::optional<double> largest_stress(const StressField& field, const std::vector<bool>& free) {
  std::optional<double> largest;
  for (std::size_t node = 0; node < free.size(); ++node) {
    if (free[node]) largest = std::max<std::optional<double>>(largest, field.principal(node));
  }
  return largest;
}

std::optional<double> apparent_poissons_ratio(const Solid& body, const Rig& rig,
                                              const std::vector<double>& displacements) {
  const Lattice& lattice = body.lattice;
  const std::array counts{lattice.columns, lattice.rows, lattice.layers};
  const auto is_in_middle = [&](const std::array<int, 3>& at) {
    return std::ranges::equal(
        at, counts, [](int place, int count) { return std::min(place, count - 1 - place) >= count / 4; });
  };
  // A loose piece does not follow the material around it.
  const bool has_pores = std::ranges::count(body.family_size, 0) > 0;
  const std::vector<bool> bearing =
      has_pores ? load_path(body, rig, body.bond_bits) : std::vector<bool>(lattice.nodes(), true);
  // Each strain is the slope of a displacement along its axis, by least squares.
  std::array<double, 2> places{}, squares{}, moves{}, products{}, strains{};
  double nodes = 0;
  for (std::size_t node = 0; node < bearing.size(); ++node) {
    const std::array<int, 3> at = lattice.position(node);
    if (!bearing[node] || !is_in_middle(at)) continue;
    nodes += 1;
    for (const int a : {0, 1}) {
      const double move = displacements[node * lattice.dimensions + a];
      places[a] += at[a];
      squares[a] += 1.0 * at[a] * at[a];
      moves[a] += move;
      products[a] += at[a] * move;
    }
  }
  for (const int a : {0, 1})
    strains[a] = (nodes * products[a] - places[a] * moves[a]) / (nodes * squares[a] - places[a] * places[a]);
  const double ratio = -strains[0] / strains[1];
  return std::isfinite(ratio) ? std::optional(ratio) : std::nullopt;
}

}  // namespace firn::model
