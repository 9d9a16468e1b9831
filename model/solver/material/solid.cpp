#include "model/solver/material/solid.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "model/solver/material/elasticity.hpp"
#include "model/solver/material/softening.hpp"

#include "model/solver/body/node_sums.hpp"

namespace firn::model {
namespace {

void require(bool condition, const std::string& message) {
  if (!condition) throw std::invalid_argument(message);
}

void check_property(const Property& property, const Lattice& lattice, const std::string& name) {
  require(property.mean > 0 && std::isfinite(property.mean), name + " must be positive and finite");
  require(property.factors.empty() || property.factors.size() == lattice.nodes(),
          name + " needs one factor for each node, or none");
  const auto valid = [](float factor) { return factor >= 0 && std::isfinite(factor); };
  require(std::all_of(property.factors.begin(), property.factors.end(), valid),
          name + " has a negative or non-finite factor; reduce the disorder or mend the map");
}

// A bond's share of the strain energy, under a stretch along an axis.
double energy_of(const Bond& bond, int along) {
  return bond.weight * bond.length * std::pow(bond.offset[along] / bond.length, 4);
}

// Stiffens each node by the share of its bonds' strain energy that the free faces take from it, under a
// stretch along x or y. The two faces across that axis carry no such stress, or lie in fixtures.
void correct_surfaces(Solid& body, int along) {
  const Lattice& lattice = body.lattice;
  const std::array<int, 2> counts{lattice.columns, lattice.rows};
  const int across = 1 - along;
  const auto inside = [](int at, int count) { return at >= 0 && at < count; };
  std::array<int, 2> at{};
  for (int z = 0; z < lattice.layers; ++z) {
    for (at[across] = 0; at[across] < counts[across]; ++at[across]) {
      double whole = 0;
      double present = 0;
      for (const Bond& bond : body.stencil.bonds) {
        const double energy = energy_of(bond, along);
        for (const int sign : {-1, 1}) {
          whole += energy;
          if (inside(at[across] + sign * bond.offset[across], counts[across]) &&
              inside(z + sign * bond.offset[2], lattice.layers)) {
            present += energy;
          }
        }
      }
      for (at[along] = 0; at[along] < counts[along]; ++at[along])
        body.stiffness[lattice.index(at[0], at[1], z)] *= static_cast<float>(whole / present);
    }
  }
}

// The same for what pores take from it. What the test cuts away is no pore here.
void correct_pores(Solid& body, const Shape& shape, int threads) {
  // A node that hangs by a few bonds must not set the time step.
  constexpr float most_factor = 4;
  std::vector<float> solid = body.stiffness;
  for (const std::uint32_t node : shape.voids) solid[node] = 1;
  const Body porous = make_body(body.lattice, body.stencil, solid, {}, 0, 0, threads);
  const auto energies = [&](std::uint32_t taken_as_present) {
    std::vector<float> sums(solid.size());
    add_to_both_ends(
        porous, threads, sums, [&](std::size_t b, std::size_t from, std::size_t, int count, float* values) {
          const auto energy = static_cast<float>(energy_of(body.stencil.bonds[b], shape.stress_axis));
          const std::uint32_t* bits = porous.bit_plane(b) + from;
          for (int i = 0; i < count; ++i)
            values[i] =
                static_cast<float>(static_cast<int>((bits[i] | taken_as_present) >> b % 32 & 1)) * energy;
          return energy > 0;
        });
    return sums;
  };
  const std::vector<float> whole = energies(~0U), present = energies(0);
  for (std::size_t node = 0; node < solid.size(); ++node) {
    if (whole[node] > 0) body.stiffness[node] *= std::min(most_factor, whole[node] / present[node]);
  }
}

void protect(Solid& body, const NodeSet& nodes) {
  Property& stretch = body.critical_stretch;
  stretch.factors.resize(body.lattice.nodes(), 1.0F);
  for (const std::uint32_t node : nodes)
    stretch.factors[node] = static_cast<float>(unbreakable_stretch / stretch.mean);
}

// Gives the body the bonds across its notches, as ones that have parted.
void close_notches(const Sample& sample, Solid& body, int threads) {
  Shape whole = sample.shape;
  body.closed_notches = std::exchange(whole.notches, {});
  body.parted = body.bond_bits;
  static_cast<Body&>(body) = make_body(body.lattice, body.stencil, body.stiffness, whole,
                                       sample.bond_deletion, sample.deletion_seed, threads);
  std::ranges::transform(body.parted, body.bond_bits, body.parted.begin(), std::bit_xor());
}

// Gives each node the onset stretch for its own strength, modulus and energy, as far as that energy allows.
void set_onsets(const Sample& sample, Solid& body) {
  const Property& brittle = body.brittle_stretch = sample.critical_stretch;
  Property& onset = body.critical_stretch = {sample.onset_stretch};
  if (sample.tensile_strength.factors.empty() && sample.youngs_modulus.factors.empty() &&
      brittle.factors.empty())
    return;
  const Onsets onsets(sample, body.stencil);
  double solid = 0, capped = 0;
  onset.factors.resize(sample.lattice.nodes());
  for (std::size_t node = 0; node < onset.factors.size(); ++node) {
    if (sample.is_pore(node)) continue;
    const double share = onsets.share_for(sample.tensile_strength.factor(node),
                                          sample.youngs_modulus.factor(node), brittle.factor(node));
    onset.factors[node] = static_cast<float>(std::min(1.0, share) * brittle.factor(node) / onsets.mean_share);
    solid += 1;
    capped += share > 1 ? 1 : 0;
  }
  body.unsoftening_share = sample.links ? sample.unsoftening_links : capped / std::max(1.0, solid);
}

}  // namespace

double Solid::crushing_of(std::size_t bond, std::size_t from, std::size_t to) const {
  if (!series || phases.empty()) return crushing;
  const BondMaterial own = in_series(bond, from, to);
  // No bond shortens by more than its length.
  double limit = phase_laws[own.place].crushing > 0 ? phase_laws[own.place].crushing * own.stretch : 1;
  series->for_each_cell(bond, from, [&](std::size_t node, double stiffness_over_bonds) {
    if (const double ratio = law_of(node).crushing; ratio > 0 && phases[node] != own.place)
      limit = std::min(limit, ratio * stretch_at(node) * stiffness_over_bonds);
  });
  return std::max(crushing, limit / own.stretch);
}

bool Solid::is_coupled() const {
  return elasticity.bulk_ratio() != 1 || std::ranges::any_of(phase_laws, [](const PhaseLaw& one) {
           return one.elasticity.bulk_ratio() != 1;
         });
}

double Solid::most_stiffening() const {
  double most = std::max(1.0, elasticity.bulk_ratio());
  for (const PhaseLaw& one : phase_laws) most = std::max(most, one.elasticity.bulk_ratio());
  return most;
}

double Solid::stretch_of(std::size_t bond, std::size_t from, std::size_t to) const {
  if (series) return in_series(bond, from, to).stretch;
  if (!softens()) return (stretch_at(from) + stretch_at(to)) / 2;
  return (stiffness[from] * stretch_at(from) + stiffness[to] * stretch_at(to)) /
         (double{stiffness[from]} + stiffness[to]);
}

BondMaterial Solid::in_series(std::size_t bond, std::size_t from, std::size_t to) const {
  BondMaterial material = series.value().at(bond, from);
  if (!is_breakable(from) || !is_breakable(to)) material.stretch = unbreakable_stretch;
  return material;
}

void Solid::find_stiffness_sums(std::size_t bond, std::size_t from, std::size_t to, int count,
                                float* sums) const {
  if (!series) {
    std::transform(&stiffness[from], &stiffness[from] + count, &stiffness[to], sums, std::plus());
    return;
  }
  series->find_stiffnesses(bond, from, count, sums);
  for (int i = 0; i < count; ++i) sums[i] *= 2 * series->correction(from + i, to + i);
}

double Solid::softening_span(std::size_t bond, std::size_t from, std::size_t to, double onset) const {
  const double brittle =
      series ? in_series(bond, from, to).brittle_stretch
             : brittle_stretch.mean * (brittle_stretch.factor(from) + brittle_stretch.factor(to)) / 2;
  return onset * std::max(least_softening_span, std::pow(brittle / onset, 2) - 1);
}

Solid::Left Solid::law_at(std::size_t bond, std::size_t from, std::size_t to, double largest_stretch) const {
  if (!softens()) return {};
  const double onset = stretch_of(bond, from, to), largest = std::max(onset, largest_stretch);
  const double left = law.strength_left((largest - onset) / softening_span(bond, from, to, onset));
  return {left, left * onset / largest};
}

double Solid::spring_of(std::size_t bond, std::size_t from, std::size_t to) const {
  float twice = 0;
  find_stiffness_sums(bond, from, to, 1, &twice);
  return twice / 2 * stencil.bonds[bond].weight * stencil.bonds[bond].length;
}

double Solid::breaking_energy(std::size_t bond, std::size_t from, std::size_t to) const {
  const double stretch = stretch_of(bond, from, to);
  return spring_of(bond, from, to) * stretch / 2 *
         (softens() ? stretch + softening_span(bond, from, to, stretch) : stretch * elasticity.energy_gain());
}

double Solid::most_force(std::size_t bond, std::size_t from, std::size_t to) const {
  const auto coupling = [&](std::size_t node) { return std::abs(law_of(node).elasticity.bulk_ratio() - 1); };
  const double weight = stencil.bonds[bond].weight * (1 + std::max(coupling(from), coupling(to)));
  if (series) {
    const BondMaterial own = in_series(bond, from, to);
    return weight * own.stiffness * own.stretch;
  }
  if (softens()) return weight * (stiffness[from] * stretch_at(from) + stiffness[to] * stretch_at(to)) / 2;
  return weight * (double{stiffness[from]} + stiffness[to]) / 2 * stretch_of(bond, from, to);
}

double Solid::largest_stretch() const {
  if (critical_stretch.factors.empty()) return critical_stretch.mean;
  double largest = 0;
  for (std::size_t node = 0; node < lattice.nodes(); ++node) {
    if (is_breakable(node)) largest = std::max(largest, stretch_at(node));
  }
  return largest;
}

void check(const Sample& sample) {
  const Lattice& lattice = sample.lattice;
  require(lattice.dimensions == 3 || (lattice.dimensions == 2 && lattice.layers == 1),
          "a lattice has 3 dimensions, or 2 and a single layer");
  require(lattice.columns > 0 && lattice.rows > 0 && lattice.layers > 0 && lattice.spacing > 0,
          "the lattice is empty");
  require(lattice.nodes() <= std::numeric_limits<std::uint32_t>::max(), "the lattice has too many nodes");
  const double m = sample.horizon / lattice.spacing;
  require(m >= 1 && m < (lattice.dimensions == 2 ? 140 : 24), "the horizon spans too few or too many cells");
  const double ratio = sample.elasticity().poissons_ratio();
  require(ratio >= 0 && ratio < 0.5, "Poisson's ratio must be zero or more, and under one half");
  check_property(sample.youngs_modulus, lattice, "the modulus");
  check_property(sample.density, lattice, "the density");
  check_property(sample.critical_stretch, lattice, "the critical stretch");
  if (sample.compressive_strength.mean != 0) {
    check_property(sample.compressive_strength, lattice, "the compressive strength");
    require(sample.shear.energy > 0, "the energy of shear must be positive");
  }
  if (!sample.law.softens()) return;
  check_property(sample.tensile_strength, lattice, "the tensile strength");
  require(sample.onset_stretch > 0 && sample.onset_stretch <= sample.critical_stretch.mean,
          "the onset stretch must be positive, and at most the critical stretch");
}

Solid cropped(const Solid& whole, const Box& box) {
  Solid part = whole;
  part.strips.clear();
  part.lattice = box.part_of(whole.lattice);
  part.bond_bits = box.crop_bonds(whole, whole.bond_bits);
  part.bonds = whole.bonds * static_cast<std::int64_t>(part.lattice.nodes()) /
               static_cast<std::int64_t>(whole.lattice.nodes());
  const auto crop = [&](auto&... values) { ((values = box.crop(whole.lattice, values)), ...); };
  crop(part.family_size, part.stiffness, part.critical_stretch.factors, part.brittle_stretch.factors,
       part.phases);
  if (part.series) part.series->crop(whole, box);
  return part;
}

Solid make_solid(const Sample& sample, int threads) {
  check(sample);
  const Lattice& lattice = sample.lattice;
  const double m = sample.horizon / lattice.spacing;
  std::vector<float> stiffness(lattice.nodes());
  for (std::size_t node = 0; node < lattice.nodes(); ++node)
    stiffness[node] = sample.is_pore(node) ? 0 : sample.stiffness(node);
  require(std::ranges::max(stiffness) > 0, "the sample has no solid at all; its maps make it all pores");
  Solid body{make_body(lattice, make_stencil(lattice.dimensions, m, sample.partial_volumes), stiffness,
                       sample.shape, sample.bond_deletion, sample.deletion_seed, threads)};
  body.stiffness = std::move(stiffness);
  body.elasticity = sample.elasticity();
  body.force_density =
      micromodulus(lattice.dimensions, sample.youngs_modulus.mean * body.elasticity.bond_share(),
                   sample.horizon) *
      std::pow(lattice.spacing, lattice.dimensions);
  body.youngs_modulus = sample.youngs_modulus.mean;
  body.law = sample.law;
  body.crack_closure = sample.crack_closure;
  if (body.softens()) {
    set_onsets(sample, body);
  } else {
    body.critical_stretch = sample.critical_stretch;
  }
  body.crushing = sample.crushing_stretch / body.critical_stretch.mean;
  body.phases = sample.phases;
  body.phase_laws = sample.phase_laws;
  for (const PhaseLaw& one : body.phase_laws) {
    if (one.crushing > 0 && !(body.crushing > 0 && body.crushing < one.crushing))
      body.crushing = one.crushing;
  }
  body.compressive_strength = sample.compressive_strength;
  body.shear = sample.shear;
  body.horizon = sample.horizon;
  body.bond_deletion = sample.bond_deletion;
  if (sample.shear.friction && !sample.shape.notches.empty()) close_notches(sample, body, threads);
  std::vector<float> uncorrected =
      sample.links || body.is_frictional() ? body.stiffness : std::vector<float>();
  if (sample.pore_correction) correct_pores(body, sample.shape, threads);
  if (sample.surface_correction) correct_surfaces(body, sample.shape.stress_axis);
  if (sample.links) {
    body.series.emplace(sample, body.stencil, uncorrected, body.stiffness);
    body.brittle_stretch.factors = std::vector<float>();
  }
  if (body.is_frictional()) {
    body.uncorrected = std::move(uncorrected);
    body.kinematics = Kinematics::linear;
  }
  if (!sample.shape.unbreakable.empty()) protect(body, sample.shape.unbreakable);
  return body;
}

}  // namespace firn::model
