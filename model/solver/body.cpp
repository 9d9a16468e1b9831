#include "model/solver/body.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

#include "model/solver/notch_line.hpp"

namespace firn::solver {
namespace {

// Any bond to a node with this critical stretch holds.
constexpr double unbreakable_stretch = 1e3;

void require(bool condition, const std::string& message) {
  if (!condition) throw std::invalid_argument(message);
}

void check(const Property& property, const Lattice& lattice, const std::string& name) {
  require(property.mean > 0 && std::isfinite(property.mean), name + " must be positive and finite");
  require(property.factors.empty() || property.factors.size() == lattice.nodes(),
          name + " needs one factor for each node, or none");
  const auto valid = [](float factor) { return factor >= 0 && std::isfinite(factor); };
  require(std::all_of(property.factors.begin(), property.factors.end(), valid),
          name + " has a negative or non-finite factor; reduce the disorder or mend the map");
}

void check(const Sample& sample) {
  const Lattice& lattice = sample.lattice;
  require(lattice.dimensions == 3 || (lattice.dimensions == 2 && lattice.layers == 1),
          "a lattice has 3 dimensions, or 2 and a single layer");
  require(lattice.columns > 0 && lattice.layers > 0 && lattice.spacing > 0, "the lattice is empty");
  require(lattice.nodes() <= std::numeric_limits<std::uint32_t>::max(), "the lattice has too many nodes");
  const double m = sample.horizon / lattice.spacing;
  require(m >= 1 && m < (lattice.dimensions == 2 ? 140 : 24), "the horizon spans too few or too many cells");
  require(lattice.rows > 2 * grip_rows(m), "the sample must be taller than its two grips");
  check(sample.youngs_modulus, lattice, "the modulus");
  check(sample.density, lattice, "the density");
  check(sample.critical_stretch, lattice, "the critical stretch");
}

bool deleted(const Sample& sample, std::size_t node, std::size_t bond) {
  const auto draw = r123::Philox2x64()({{node, bond}}, {{sample.deletion_seed}});
  return static_cast<double>(draw[0] >> 11) * 0x1p-53 < sample.bond_deletion;
}

void create_line_bonds(const Sample& sample, int y, int z, Body& body) {
  const NotchLine notch(sample.notch, body.lattice);
  const bool near_notch = notch.near_row(y, body.stencil.reach + 1);
  for (std::size_t b = 0; b < body.stencil.bonds.size(); ++b) {
    const Bond& bond = body.stencil.bonds[b];
    const std::uint32_t bit = 1U << b % 32;
    for_bonded_span(body.lattice, y, z, bond, [&](std::size_t from, std::size_t to, int count) {
      std::uint32_t* bits = &body.bond_bits[b / 32 * body.lattice.nodes() + from];
      const float* near = &body.stiffness[from];
      const float* far = &body.stiffness[to];
      for (int i = 0; i < count; ++i) bits[i] |= std::min(near[i], far[i]) > 0 ? bit : 0;
      const int first = body.lattice.position(from)[0];
      for (int i = 0; near_notch && i < count; ++i) {
        if (notch.cuts(first + i, y, first + i + bond.offset[0], y + bond.offset[1])) bits[i] &= ~bit;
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

// Stiffens each node by the share of its bonds' strain energy that the free sides take from it.
// The top and bottom edges lie in the grips and need no correction.
void correct_surfaces(Body& body) {
  const Lattice& lattice = body.lattice;
  const auto inside = [](int at, int count) { return at >= 0 && at < count; };
  for (int z = 0; z < lattice.layers; ++z) {
    for (int x = 0; x < lattice.columns; ++x) {
      double whole = 0;
      double present = 0;
      for (const Bond& bond : body.stencil.bonds) {
        const double energy = bond.weight * bond.length * std::pow(bond.offset[1] / bond.length, 4);
        for (const int sign : {-1, 1}) {
          whole += energy;
          if (inside(x + sign * bond.offset[0], lattice.columns) &&
              inside(z + sign * bond.offset[2], lattice.layers)) {
            present += energy;
          }
        }
      }
      for (int y = 0; y < lattice.rows; ++y) {
        body.stiffness[lattice.index(x, y, z)] *= static_cast<float>(whole / present);
      }
    }
  }
}

void protect_grips(Body& body) {
  Property& stretch = body.critical_stretch;
  stretch.factors.resize(body.lattice.nodes(), 1.0F);
  for (std::size_t node = 0; node < stretch.factors.size(); ++node) {
    if (body.in_grip(body.lattice.position(node)[1])) {
      stretch.factors[node] = static_cast<float>(unbreakable_stretch / stretch.mean);
    }
  }
}

}  // namespace

Body make_body(const Sample& sample) {
  check(sample);
  const Lattice& lattice = sample.lattice;
  const double m = sample.horizon / lattice.spacing;
  Body body;
  body.lattice = lattice;
  body.stencil = make_stencil(lattice.dimensions, m, sample.partial_volumes);
  body.grip_rows = grip_rows(m);
  body.clamped_grips = sample.clamped_grips;
  body.force_density = micromodulus(lattice.dimensions, sample.youngs_modulus.mean, sample.horizon) *
                       std::pow(lattice.spacing, lattice.dimensions);
  body.critical_stretch = sample.critical_stretch;
  body.stiffness.resize(lattice.nodes());
  for (std::size_t node = 0; node < lattice.nodes(); ++node) {
    const bool pore = sample.density.factor(node) == 0 || sample.critical_stretch.factor(node) == 0;
    body.stiffness[node] = pore ? 0 : sample.youngs_modulus.factor(node);
  }
  body.bond_bits.resize((body.stencil.bonds.size() + 31) / 32 * lattice.nodes());
  body.family_size.resize(lattice.nodes());
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = 0; y < lattice.rows; ++y) create_line_bonds(sample, y, z, body);
  }
  require(body.bonds > 0, "the sample has no bonds at all; its map is all pores");
  if (sample.surface_correction) correct_surfaces(body);
  if (sample.unbreakable_grips) protect_grips(body);
  return body;
}

}  // namespace firn::solver
