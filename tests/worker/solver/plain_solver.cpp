#include "tests/worker/solver/plain_solver.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "model/solver/body/stencil.hpp"

namespace firn::solver {
namespace {

double length(const PlainSolver::Vector& v) { return std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]); }

// Whether a bond's segment meets a cell or its boundary, both counted from the bond's first node.
bool touches(const std::array<int, 3>& bond, const std::array<int, 3>& cell) {
  double enters = 0, leaves = 1;
  for (int a = 0; a < 3; ++a) {
    if (bond[a] == 0 && cell[a] != 0) return false;
    if (bond[a] == 0) continue;
    const auto [first, last] = std::minmax({(cell[a] - 0.5) / bond[a], (cell[a] + 0.5) / bond[a]});
    enters = std::max(enters, first);
    leaves = std::min(leaves, last);
  }
  return enters <= leaves + 1e-12;
}

// Whether solid cells that the bond touches lead from face to face, from `at` to its far end.
bool has_solid_way(const Sample& sample, const std::array<int, 3>& start, const std::array<int, 3>& bond,
                   const std::array<int, 3>& at = {}) {
  if (!touches(bond, at) || sample.youngs_modulus.factor(sample.lattice.index(
                                start[0] + at[0], start[1] + at[1], start[2] + at[2])) == 0)
    return false;
  for (int a = 0; a < 3; ++a) {
    std::array<int, 3> next = at;
    next[a] += bond[a] > 0 ? 1 : -1;
    if (at[a] != bond[a] && has_solid_way(sample, start, bond, next)) return true;
  }
  return at == bond;
}

}  // namespace

PlainSolver::PlainSolver(const Sample& sample, Law law) : sample_(sample), law_(std::move(law)) {
  const std::size_t nodes = sample.lattice.nodes();
  cell_volume = std::pow(sample.lattice.spacing, sample.lattice.dimensions);
  displacement = velocity = force = std::vector<Vector>(nodes);
  for (std::size_t from = 0; from < nodes; ++from) {
    for (std::size_t to = from + 1; to < nodes; ++to) add_bond(from, to);
  }
  std::vector<double> springs(nodes);
  for (const Bond& bond : bonds_) {
    for (const std::size_t end : {bond.from, bond.to})
      springs[end] += bond.micromodulus * bond.weight * cell_volume / length(bond.xi);
  }
  time_step = 1e9;
  for (std::size_t node = 0; node < nodes; ++node) {
    if (springs[node] == 0) continue;
    time_step = std::min(
        time_step, 0.8 * std::sqrt(2 * sample.density.mean * sample.density.factor(node) / springs[node]));
  }
}

void PlainSolver::add_bond(std::size_t from, std::size_t to) {
  const Lattice& lattice = sample_.lattice;
  const auto [x1, y1, z1] = lattice.position(from);
  const auto [x2, y2, z2] = lattice.position(to);
  const std::array offset{x2 - x1, y2 - y1, z2 - z1};
  const double m = sample_.horizon / lattice.spacing;
  const double cells = std::hypot(offset[0], offset[1], offset[2]);
  if (cells > m + 1) return;
  static std::map<std::tuple<int, std::array<int, 3>, double>, double> shares;
  const auto [share, fresh] = shares.try_emplace({lattice.dimensions, offset, m});
  if (fresh) share->second = model::share_inside(lattice.dimensions, offset, m);
  const double weight = sample_.partial_volumes ? share->second : cells <= m ? 1 : 0;
  const Property& modulus = sample_.youngs_modulus;
  if (weight == 0 || modulus.factor(from) == 0 || modulus.factor(to) == 0) return;
  if (!has_solid_way(sample_, {x1, y1, z1}, offset)) return;

  // In half cells from the centre, all in whole numbers.
  const long notch = std::lround(2 * sample_.notch.half_length / lattice.spacing);
  const long x = 2 * x1 + 1 - lattice.columns;
  const long y = 2 * y1 + 1 - lattice.rows;
  const bool crosses = (y < 0) != (2 * y2 + 1 < lattice.rows);
  if (notch > 0 && crosses && std::abs(x * offset[1] - y * offset[0]) <= notch * std::abs(offset[1])) return;

  const double young = modulus.mean * (double{modulus.factor(from)} + modulus.factor(to)) / 2;
  const double shear = young / (2 * (1 + poissons_ratio()));
  const double micromodulus = (lattice.dimensions == 2 ? 24 : 30) * shear /
                              (std::numbers::pi * std::pow(sample_.horizon, lattice.dimensions + 1));
  const Property &stretch = sample_.critical_stretch, &onset = law_.onset_stretch;
  const double strength =
      modulus.mean * onset.mean *
      (double{modulus.factor(from)} * onset.factor(from) + double{modulus.factor(to)} * onset.factor(to)) / 2;
  const bool protect = sample_.unbreakable_grips && (grip_of(from) != 0 || grip_of(to) != 0);
  bonds_.push_back({from,
                    to,
                    {offset[0] * lattice.spacing, offset[1] * lattice.spacing, offset[2] * lattice.spacing},
                    micromodulus,
                    weight,
                    protect ? 1e9 : stretch.mean * (double{stretch.factor(from)} + stretch.factor(to)) / 2,
                    protect ? 1e9 : strength / young});
}

double PlainSolver::strength_left(const Bond& bond) const {
  if (bond.crushed) return 0;
  if (law_.softening == "brittle") return bond.broken ? 0 : 1;
  const double onset = bond.onset_stretch;
  if (bond.largest_stretch <= onset) return 1;
  const double span = bond.critical_stretch * bond.critical_stretch / onset - onset;
  const double t = (bond.largest_stretch - onset) / std::max(span, 1e-3 * onset);
  if (law_.softening == "linear") return std::max(0.0, 1 - t);
  if (law_.softening == "bilinear") return std::max({0.0, 1 - 2.5 * t, 0.1 * (2.8 - t)});
  return std::exp(-2 * t);
}

double PlainSolver::stiffness_left(const Bond& bond) const {
  const double strength = strength_left(bond);
  const bool has_softened = law_.softening != "brittle" && strength < 1 && !bond.crushed;
  return has_softened ? strength * bond.onset_stretch / bond.largest_stretch : strength;
}

double PlainSolver::poissons_ratio() const {
  return law_.poissons_ratio.value_or(sample_.lattice.dimensions == 2 ? 1.0 / 3 : 0.25);
}

// Bonds alone have a bulk modulus of 2 μ in 2D, and of 5 μ / 3 in 3D.
double PlainSolver::bulk_ratio() const {
  const double nu = poissons_ratio(), shear = 1 / (2 * (1 + nu));
  if (sample_.lattice.dimensions == 3) return 1 / (3 * (1 - 2 * nu)) / (5 * shear / 3);
  return (law_.plane_strain ? 1 / (2 * (1 + nu) * (1 - 2 * nu)) : 1 / (2 * (1 - nu))) / (2 * shear);
}

double PlainSolver::stretch_of(const Bond& bond) const {
  const Vector y = deformed(bond);
  if (!law_.linear_bonds) return length(y) / length(bond.xi) - 1;
  return (y[0] * bond.xi[0] + y[1] * bond.xi[1] + y[2] * bond.xi[2]) / std::pow(length(bond.xi), 2) - 1;
}

std::vector<double> PlainSolver::mean_stretches() const {
  std::vector<double> means(force.size()), weights(force.size());
  for (const Bond& bond : bonds_) {
    const double weight = stiffness_left(bond) * bond.micromodulus * bond.weight * length(bond.xi),
                 stretch = stretch_of(bond);
    for (const std::size_t end : {bond.from, bond.to}) {
      means[end] += weight * stretch;
      weights[end] += weight;
    }
  }
  for (std::size_t node = 0; node < means.size(); ++node)
    means[node] /= weights[node] > 0 ? weights[node] : 1;
  return means;
}

int PlainSolver::grip_of(std::size_t node) const {
  const Lattice& lattice = sample_.lattice;
  const double height = (lattice.position(node)[1] + 0.5) * lattice.spacing;
  if (height < sample_.horizon) return -1;
  return lattice.rows * lattice.spacing - height < sample_.horizon ? 1 : 0;
}

PlainSolver::Vector PlainSolver::deformed(const Bond& bond) const {
  Vector y;
  for (int a = 0; a < 3; ++a) y[a] = bond.xi[a] + displacement[bond.to][a] - displacement[bond.from][a];
  return y;
}

void PlainSolver::compute_forces() {
  std::fill(force.begin(), force.end(), Vector{});
  for (Bond& bond : bonds_) {
    const double stretch = stretch_of(bond);
    bond.broken = bond.broken || stretch > bond.critical_stretch;
    bond.largest_stretch = std::max(bond.largest_stretch, stretch);
    const double limit = law_.softening == "brittle" ? bond.critical_stretch : bond.onset_stretch;
    bond.crushed = bond.crushed || (law_.crushing > 0 && stretch < -law_.crushing * limit);
  }
  const std::vector<double> means =
      law_.poissons_ratio ? mean_stretches() : std::vector<double>(force.size());
  for (const Bond& bond : bonds_) {
    const Vector y = law_.linear_bonds ? bond.xi : deformed(bond);
    const double stretch = stretch_of(bond);
    double secant = stiffness_left(bond);
    const double coupled = secant * (bulk_ratio() - 1) * (means[bond.from] + means[bond.to]) / 2;
    if (law_.closes && stretch < 0) secant = bond.crushed ? std::max(0.0, (stretch + 0.5) / stretch) : 1;
    for (int a = 0; a < 3; ++a) {
      const double component =
          (secant * stretch + coupled) * bond.micromodulus * bond.weight * cell_volume * y[a] / length(y);
      force[bond.from][a] += component;
      force[bond.to][a] -= component;
    }
  }
}

void PlainSolver::kick() {
  for (std::size_t node = 0; node < force.size(); ++node) {
    for (int a = 0; a < 3; ++a)
      velocity[node][a] +=
          time_step / 2 * force[node][a] / (sample_.density.mean * sample_.density.factor(node));
  }
}

void PlainSolver::step(double top) {
  kick();
  for (std::size_t node = 0; node < force.size(); ++node) {
    for (int a = 0; a < 3; ++a) displacement[node][a] += time_step * velocity[node][a];
    if (grip_of(node) == 0) continue;
    if (sample_.clamped_grips) displacement[node] = {};
    displacement[node][1] = grip_of(node) > 0 ? top : 0;
  }
  compute_forces();
  kick();
}

double PlainSolver::stress() const {
  double reactions = 0;
  for (std::size_t node = 0; node < force.size(); ++node)
    reactions -= grip_of(node) * force[node][1] * cell_volume;
  const Lattice& lattice = sample_.lattice;
  return reactions / 2 /
         (lattice.columns * lattice.layers * std::pow(lattice.spacing, lattice.dimensions - 1));
}

double PlainSolver::elastic_energy() const {
  double energy = 0;
  for (const Bond& bond : bonds_) {
    const double stretch = stretch_of(bond);
    if (!bond.broken)
      energy += bond.micromodulus * stretch * stretch * length(bond.xi) / 2 * bond.weight * cell_volume *
                cell_volume;
  }
  return energy;
}

std::size_t PlainSolver::broken_bonds() const {
  return std::count_if(bonds_.begin(), bonds_.end(), [](const Bond& bond) { return bond.broken; });
}

std::vector<float> PlainSolver::damage() const {
  std::vector<double> all(force.size()), broken(force.size());
  for (const Bond& bond : bonds_) {
    for (const std::size_t end : {bond.from, bond.to}) {
      all[end] += 1;
      broken[end] += 1 - strength_left(bond);
    }
  }
  std::vector<float> damage(all.size());
  for (std::size_t node = 0; node < all.size(); ++node)
    damage[node] = all[node] > 0 ? static_cast<float>(broken[node] / all[node]) : 0;
  return damage;
}

}  // namespace firn::solver
