#include "model/solver/linear/element_grid.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace firn::model {
namespace {

// The shear modulus of a solid of such bonds, for a stiffness of 1.
double shear_modulus_of(const Stencil& stencil) {
  double sum = 0;
  for (const Bond& bond : stencil.bonds)
    sum += bond.weight * std::pow(bond.offset[0] * bond.offset[1], 2) / std::pow(bond.length, 3);
  return sum;
}

// What a node of stiffness 1 resists with, when it alone is moved.
double node_spring_of(const Stencil& stencil) {
  double sum = 0;
  for (const Bond& bond : stencil.bonds)
    sum += 2 * bond.weight * std::pow(bond.offset[0], 2) / std::pow(bond.length, 3);
  return sum;
}

// Bit a of a corner's number says at which end of axis a it lies.
std::array<int, 3> corner_of(const std::array<int, 3>& element, int corner) {
  return {element[0] + (corner & 1), element[1] + (corner >> 1 & 1), element[2] + (corner >> 2)};
}

}  // namespace

ElementGrid::ElementGrid(const Lattice& lattice, double size) : dimensions_(lattice.dimensions) {
  const std::array counts{lattice.columns, lattice.rows, lattice.layers};
  for (int a = 0; a < dimensions_; ++a) {
    const double length = std::max(1, counts[a] - 1);
    elements_[a] = std::max(1, static_cast<int>(std::lround(length / size)));
    size_[a] = length / elements_[a];
  }
}

std::array<ElementGrid::Share, 2> ElementGrid::shares(int axis, double position) const {
  if (elements_[axis] == 0) return {{{0, 1}, {0, 0}}};
  const double along = position / size_[axis];
  const int first = std::min(elements_[axis] - 1, static_cast<int>(along));
  return {{{first, first + 1 - along}, {first + 1, along - first}}};
}

double ElementGrid::factor_size() const {
  // A band across the longest axis.
  return std::pow(size(), 2) / std::max({nodes_along(0), nodes_along(1), nodes_along(2)});
}

// For a shear modulus of 1, by corner and then component.
std::vector<double> ElementGrid::unit_element(double lame_ratio) const {
  // The integral of corner p's shape function, differentiated along i, times corner q's along j.
  const auto integral = [&](int p, int i, int q, int j) {
    double product = 1;
    for (int a = 0; a < dimensions_; ++a) {
      const double sign_p = (p >> a & 1) * 2 - 1, sign_q = (q >> a & 1) * 2 - 1;
      product *= a == i && a == j ? sign_p * sign_q / size_[a]
                 : a == i         ? sign_p / 2
                 : a == j         ? sign_q / 2
                                  : size_[a] / (sign_p == sign_q ? 3 : 6);
    }
    return product;
  };
  const int count = corners() * dimensions_;
  std::vector<double> terms;
  for (int term = 0; term < count * count; ++term) {
    const int p = term / count / dimensions_, a = term / count % dimensions_;
    const int q = term % count / dimensions_, b = term % dimensions_;
    double value = lame_ratio * integral(p, a, q, b) + integral(p, b, q, a);
    for (int k = 0; a == b && k < dimensions_; ++k) value += integral(p, k, q, k);
    terms.push_back(value);
  }
  return terms;
}

// The mean stiffness of each element's nodes, less the bonds that they lack, at the index of its first
// corner.
std::vector<double> ElementGrid::element_stiffnesses(const Solid& body) const {
  std::vector<double> sums(size()), counts(size());
  const Lattice& lattice = body.lattice;
  const double whole_family = *std::ranges::max_element(body.family_size);
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = 0; y < lattice.rows; ++y) {
      for (int x = 0; x < lattice.columns; ++x) {
        const int element = index({shares(0, x)[0].node, shares(1, y)[0].node, shares(2, z)[0].node}, 0);
        const std::size_t node = lattice.index(x, y, z);
        sums[element] += body.stiffness[node] * body.family_size[node] / whole_family;
        counts[element] += 1;
      }
    }
  }
  // A pore must not leave its corners free.
  constexpr double least_share = 1e-6;
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] /= std::max(1.0, counts[i]);
  const double least = least_share * *std::ranges::max_element(sums);
  for (double& stiffness : sums) stiffness = std::max(least, stiffness);
  return sums;
}

void ElementGrid::add_holds(const Solid& body, const Rig& rig, const Add& add) const {
  const double node_spring = node_spring_of(body.stencil);
  for (const Hold& hold : rig.holds) {
    if (is_force(hold.kind)) continue;
    const bool by_mean = hold.kind == Hold::Kind::mean || hold.kind == Hold::Kind::traction;
    // Of the nodes that move as one: their stiffness, and the grid's shares in their displacement.
    double spring = 0, count = 0;
    std::map<int, double> weights;
    for (const std::uint32_t& node : hold.nodes) {
      const auto [x, y, z] = body.lattice.position(node);
      for (int corner = 0; corner < corners(); ++corner) {
        const Share across = shares(0, x)[corner & 1], up = shares(1, y)[corner >> 1 & 1],
                    deep = shares(2, z)[corner >> 2];
        weights[index({across.node, up.node, deep.node}, hold.axis)] +=
            across.weight * up.weight * deep.weight;
      }
      spring += node_spring * body.stiffness[node];
      count += 1;
      if (by_mean && &node != &hold.nodes.back()) continue;
      for (const auto& [row, left] : weights) {
        for (const auto& [column, right] : weights) add(row, column, spring * left * right / (count * count));
      }
      weights.clear();
      spring = count = 0;
    }
  }
}

void ElementGrid::assemble(const Solid& body, const Rig& rig, const Add& add) const {
  // A body that is free to slide would magnify rounding into a long drift. These springs, as shares of a
  // node's own, stop that, and are still softer than any stretching of the whole.
  std::array<double, 3> anchoring{};
  anchoring.fill(0.1 / std::pow(std::ranges::max(elements_), 2));
  for (const Hold& hold : rig.holds) {
    if (!is_force(hold.kind)) anchoring[hold.axis] = 1e-12;
  }
  const std::vector<double> unit = unit_element(body.elasticity.lame_ratio()),
                            stiffnesses = element_stiffnesses(body);
  const double shear_modulus = shear_modulus_of(body.stencil);
  const int count = corners() * dimensions_;
  std::vector<int> indices(count);
  for (int element = 0; element < elements_[0] * elements_[1] * std::max(1, elements_[2]); ++element) {
    const std::array at{element % elements_[0], element / elements_[0] % elements_[1],
                        element / elements_[0] / elements_[1]};
    for (int i = 0; i < count; ++i) indices[i] = index(corner_of(at, i / dimensions_), i % dimensions_);
    const double modulus = shear_modulus * stiffnesses[indices[0]];
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j)
        add(indices[i], indices[j],
            modulus * unit[i * count + j] * (i == j ? 1 + anchoring[i % dimensions_] : 1));
    }
  }
  add_holds(body, rig, add);
}

}  // namespace firn::model
