#include "model/solver/body/body.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include <string>
#include "model/solver/body/passage.hpp"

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

bool deleted(const Sample& sample, std::size_t node, std::size_t bond) {
  const auto draw = r123::Philox2x64()({{node, bond}}, {{sample.deletion_seed}});
  return static_cast<double>(draw[0] >> 11) * 0x1p-53 < sample.bond_deletion;
}

// Clears `bit` for those of `count` nodes from `first` on whose bond meets a pore on its way.
void cut_at_pores(const Body& body, const Passage& passage, std::size_t first, int count, std::uint32_t bit,
                  std::uint32_t* bits) {
  const auto stiffness_at = [&](const Passage::Offset& offset) {
    const std::ptrdiff_t line = std::ptrdiff_t{offset[2]} * body.lattice.rows + offset[1];
    return &body.stiffness[first] + line * body.lattice.columns + offset[0];
  };
  for (const Passage::Offset& cell : passage.cells) {
    const float* stiffness = stiffness_at(cell);
    for (int i = 0; i < count; ++i) bits[i] &= stiffness[i] > 0 ? ~0U : ~bit;
  }
  for (const std::vector<Passage::Way>& ways : passage.corners) {
    for (int i = 0; i < count; ++i) {
      const auto is_solid = [&](const Passage::Way& way) {
        return std::ranges::all_of(way,
                                   [&](const Passage::Offset& cell) { return stiffness_at(cell)[i] > 0; });
      };
      if ((bits[i] & bit) != 0 && std::ranges::none_of(ways, is_solid)) bits[i] &= ~bit;
    }
  }
}

// `passages` has one for each bond, or none if the sample has no pores.
void create_line_bonds(const Sample& sample, const std::vector<Passage>& passages, int y, int z, Body& body) {
  std::vector<Cut> notches = sample.shape.notches;
  std::erase_if(notches, [&](const Cut& notch) { return !notch.near_row(y, body.stencil.reach + 1); });
  for (std::size_t b = 0; b < body.stencil.bonds.size(); ++b) {
    const Bond& bond = body.stencil.bonds[b];
    const std::uint32_t bit = 1U << b % 32;
    for_bonded_span(body.lattice, y, z, bond, [&](std::size_t from, std::size_t to, int count) {
      std::uint32_t* bits = &body.bond_bits[b / 32 * body.lattice.nodes() + from];
      const float* near = &body.stiffness[from];
      const float* far = &body.stiffness[to];
      for (int i = 0; i < count; ++i) bits[i] |= std::min(near[i], far[i]) > 0 ? bit : 0;
      if (!passages.empty()) cut_at_pores(body, passages[b], from, count, bit, bits);
      const int first = body.lattice.position(from)[0];
      for (const Cut& notch : notches) {
        for (int i = 0; i < count; ++i) {
          if (notch.severs(first + i, y, first + i + bond.offset[0], y + bond.offset[1])) bits[i] &= ~bit;
        }
      }
      for (int i = 0; sample.bond_deletion > 0 && i < count; ++i) {
        if (deleted(sample, from + i, b)) bits[i] &= ~bit;
      }
      int created = 0;
      for (int i = 0; i < count; ++i) created += (bits[i] & bit) != 0 ? 1 : 0;
      body.bonds += created;
      for (const std::size_t end : {from, to}) {
        std::uint16_t* family = &body.family_size[end];
        for (int i = 0; i < count; ++i)
          family[i] = static_cast<std::uint16_t>(family[i] + (bits[i] >> b % 32 & 1));
      }
    });
  }
}

// Stiffens each node by the share of its bonds' strain energy that the free faces take from it, under a
// stretch along x or y. The two faces across that axis carry no such stress, or lie in fixtures.
void correct_surfaces(Body& body, int along) {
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
        const double energy = bond.weight * bond.length * std::pow(bond.offset[along] / bond.length, 4);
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

void protect(Body& body, const NodeSet& nodes) {
  Property& stretch = body.critical_stretch;
  stretch.factors.resize(body.lattice.nodes(), 1.0F);
  for (const std::uint32_t node : nodes)
    stretch.factors[node] = static_cast<float>(unbreakable_stretch / stretch.mean);
}

// Gives each node the onset stretch for its own strength, modulus and energy, as far as that energy allows.
void set_onsets(const Sample& sample, double m, Body& body) {
  const Property& brittle = body.brittle_stretch = sample.critical_stretch;
  Property& onset = body.critical_stretch = {sample.onset_stretch};
  if (sample.tensile_strength.factors.empty() && sample.youngs_modulus.factors.empty() &&
      brittle.factors.empty())
    return;
  const int dimensions = sample.lattice.dimensions;
  const OnsetTable table(body.stencil, dimensions, m, sample.softening);
  const double mean_share = onset.mean / brittle.mean;
  const double mean_strength =
      strength_of_solid(body.stencil, dimensions, m, sample.softening, mean_share, 1);
  // So that a node with the mean material has exactly the mean onset.
  const double correction = mean_share / table.onset_for(mean_strength);
  double solid = 0, capped = 0;
  onset.factors.resize(sample.lattice.nodes());
  for (std::size_t node = 0; node < onset.factors.size(); ++node) {
    if (sample.is_pore(node)) continue;
    const double share =
        correction * table.onset_for(mean_strength * sample.tensile_strength.factor(node) /
                                     sample.youngs_modulus.factor(node) / brittle.factor(node));
    onset.factors[node] = static_cast<float>(std::min(1.0, share) * brittle.factor(node) / mean_share);
    solid += 1;
    capped += share > 1 ? 1 : 0;
  }
  body.unsoftening_share = capped / std::max(1.0, solid);
}

}  // namespace

double Body::largest_stretch() const {
  if (critical_stretch.factors.empty()) return critical_stretch.mean;
  double largest = 0;
  for (std::size_t node = 0; node < lattice.nodes(); ++node) {
    if (is_breakable(node)) largest = std::max(largest, stretch_at(node));
  }
  return largest;
}

double Body::bonds_across_a_horizon() const {
  double across_a_cell = 0;
  for (const Bond& bond : stencil.bonds) across_a_cell += bond.offset[1];
  return across_a_cell * std::pow(stencil.reach, lattice.dimensions - 1);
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
  check_property(sample.youngs_modulus, lattice, "the modulus");
  check_property(sample.density, lattice, "the density");
  check_property(sample.critical_stretch, lattice, "the critical stretch");
  if (sample.softening == Softening::brittle) return;
  check_property(sample.tensile_strength, lattice, "the tensile strength");
  require(sample.onset_stretch > 0 && sample.onset_stretch <= sample.critical_stretch.mean,
          "the onset stretch must be positive, and at most the critical stretch");
}

Body make_body(const Sample& sample) {
  check(sample);
  const Lattice& lattice = sample.lattice;
  const double m = sample.horizon / lattice.spacing;
  Body body;
  body.lattice = lattice;
  body.stencil = make_stencil(lattice.dimensions, m, sample.partial_volumes);
  body.force_density = micromodulus(lattice.dimensions, sample.youngs_modulus.mean, sample.horizon) *
                       std::pow(lattice.spacing, lattice.dimensions);
  body.youngs_modulus = sample.youngs_modulus.mean;
  body.softening = sample.softening;
  body.crack_closure = sample.crack_closure;
  if (body.softens()) {
    set_onsets(sample, m, body);
  } else {
    body.critical_stretch = sample.critical_stretch;
  }
  body.crushing = sample.crushing_stretch / body.critical_stretch.mean;
  body.stiffness.resize(lattice.nodes());
  for (std::size_t node = 0; node < lattice.nodes(); ++node)
    body.stiffness[node] = sample.is_pore(node) ? 0 : sample.youngs_modulus.factor(node);
  const std::size_t pores = std::ranges::count(body.stiffness, 0.0F);
  require(pores < lattice.nodes(), "the sample has no solid at all; its maps make it all pores");
  std::vector<Passage> passages;
  for (std::size_t b = 0; pores > 0 && b < body.stencil.bonds.size(); ++b)
    passages.push_back(passage_of(body.stencil.bonds[b].offset));

  body.bond_bits.resize((body.stencil.bonds.size() + 31) / 32 * lattice.nodes());
  body.family_size.resize(lattice.nodes());
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = 0; y < lattice.rows; ++y) create_line_bonds(sample, passages, y, z, body);
  }
  if (sample.surface_correction) correct_surfaces(body, sample.shape.stress_axis);
  if (!sample.shape.unbreakable.empty()) protect(body, sample.shape.unbreakable);
  return body;
}

std::vector<float> missing_bonds(const Body& body) {
  const Lattice& lattice = body.lattice;
  std::vector<float> shares(lattice.nodes());
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = 0; y < lattice.rows; ++y) {
      for (const Bond& bond : body.stencil.bonds) {
        for_bonded_span(lattice, y, z, bond, [&](std::size_t from, std::size_t to, int count) {
          for (const std::size_t end : {from, to}) {
            for (int i = 0; i < count; ++i) shares[end + i] += 1;
          }
        });
      }
    }
  }
  for (std::size_t node = 0; node < shares.size(); ++node)
    shares[node] = 1 - static_cast<float>(body.family_size[node]) / shares[node];
  return shares;
}

}  // namespace firn::model
