#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/solver/body/cut.hpp"
#include "model/solver/material/softening.hpp"

namespace firn::model {

/// Nodes at the centres of square or cubic cells. x runs to the right, y upwards and z through the
/// thickness. Arrays over nodes are indexed by `index`, so row 0 is the bottom.
struct Lattice {
  int dimensions = 2;
  int columns = 0;
  int rows = 0;
  int layers = 1;
  double spacing = 0;  // m

  std::size_t nodes() const { return static_cast<std::size_t>(columns) * rows * layers; }
  std::size_t index(int x, int y, int z) const {
    return (static_cast<std::size_t>(z) * rows + y) * columns + x;
  }
  std::array<int, 3> position(std::size_t node) const {
    return {static_cast<int>(node % columns), static_cast<int>(node / columns % rows),
            static_cast<int>(node / columns / rows)};
  }
};

/// A property that may vary over the sample: `mean` times a factor for each node, if there are any.
struct Property {
  double mean = 0;
  std::vector<float> factors;

  float factor(std::size_t node) const { return factors.empty() ? 1.0F : factors[node]; }
};

/// Indices of nodes.
using NodeSet = std::vector<std::uint32_t>;

/// What a test makes of a plain block of material.
struct Shape {
  std::vector<Cut> notches;
  NodeSet unbreakable;  // no bond to these breaks
  int stress_axis = 1;  // a surface correction stiffens the faces that run along it
  NodeSet voids;        // are cut away: whoever makes the Sample makes them pores
};

/// A specimen in SI units. A node with a factor of zero on any property is a pore. No bond ends in a pore or
/// crosses one.
struct Sample {
  Lattice lattice;
  double horizon = 0;
  bool partial_volumes = true;
  bool surface_correction = false;
  Property youngs_modulus;
  Property density;
  Property critical_stretch;
  Shape shape;
  double bond_deletion = 0;  // the probability that a bond is missing from the start
  std::uint64_t deletion_seed = 0;
  Softening softening = Softening::brittle;
  Property tensile_strength;  // with softening
  double onset_stretch = 0;   // for the mean strength and modulus
  bool crack_closure = false;
  double crushing_stretch = 0;  // the mean shortening at which a bond breaks; zero for never

  bool is_pore(std::size_t node) const {
    return youngs_modulus.factor(node) == 0 || density.factor(node) == 0 ||
           critical_stretch.factor(node) == 0 || tensile_strength.factor(node) == 0;
  }
};

}  // namespace firn::model
