#include "model/solver/engine/simd/slab_operator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/solver/engine/simd/slab_threads.hpp"
#include "model/solver/engine/simd/vector_kernel.hpp"

namespace firn::model {

template <class Real>
SlabOperator<Real>::SlabOperator(std::vector<Slab<Real>>& slabs, const std::vector<BondTerm<Real>>& terms,
                                 Holds<Real>& holds)
    : slabs_(slabs), terms_(terms), holds_(holds), row_size_(slabs.front().packed_index(0, 1, 0, 0)) {}

template <class Real>
template <class Visit>
void SlabOperator<Real>::for_each_row(Visit visit) const {
  in_parallel(slabs_, [&](int i) {
    for (int row = slabs_[i].first_row; row < slabs_[i].end_row; ++row) visit(slabs_[i], row);
  });
}

template <class Real>
template <class Packed, class Visit>
void SlabOperator<Real>::for_each_displacement(std::span<Packed> x, Visit visit) {
  for_each_row([&](Slab<Real>& slab, int row) {
    Packed* values = &x[row * row_size_];
    for (int layer = 0; layer < slab.layers; ++layer) {
      Real* state = slab.state(row, layer, 0);
      for (int cell = 0; cell < slab.width; ++cell, state += slab.state_size) {
        for (int a = 0; a < slab.dimensions; ++a, values += lanes) {
#pragma omp simd
          for (int lane = 0; lane < lanes; ++lane) visit(state[a * lanes + lane], values[lane]);
        }
      }
    }
    slab.fill_halos(row, slab.dimensions);
  });
}

template <class Real>
void SlabOperator<Real>::set_displacements(std::span<const Real> x) {
  for_each_displacement(x, [](Real& displacement, Real value) { displacement = value; });
}

template <class Real>
void SlabOperator<Real>::displace(Real a, std::span<const Real> x) {
  for_each_displacement(x, [a](Real& displacement, Real value) { displacement += a * value; });
}

template <class Real>
void SlabOperator<Real>::read_displacements(std::span<Real> x) {
  for_each_displacement(x, [](Real displacement, Real& value) { value = displacement; });
}

template <class Real>
void SlabOperator<Real>::apply(std::span<const Real> x, std::span<Real> y) {
  set_displacements(x);
  evaluate_bonds(y);
  constrain(y);
}

template <class Real>
void SlabOperator<Real>::evaluate_bonds(std::span<Real> y) {
  const Evaluation<Real> evaluation{terms_.data(), holds_.fresh_sums(), y.data()};
  sweep_in_parallel<Real>(slabs_, [&](Slab<Real>& slab) { evaluate_slab(slab, evaluation); });
}

template <class Real>
void SlabOperator<Real>::read_accelerations(std::span<Real> y) {
  evaluate_bonds(y);
  holds_.add_constant_forces(y);
  constrain(y);
}

template <class Real>
double SlabOperator<Real>::dot(std::span<const Real> x, std::span<const Real> y) const {
  // A sum for each row and lane has an order that no thread count changes.
  std::vector<double> row_sums(slabs_.back().end_row);
  for_each_row([&](const Slab<Real>& slab, int row) {
    Real sums[lanes] = {};
    const Real* left = &x[row * row_size_];
    const Real* right = &y[row * row_size_];
    const Real* mobility = slab.motion(row, 0, 0) + slab.dimensions * lanes;
    for (int cell = 0; cell < slab.layers * slab.width; ++cell, mobility += (slab.dimensions + 1) * lanes) {
      for (int a = 0; a < slab.dimensions; ++a, left += lanes, right += lanes) {
#pragma omp simd
        for (int lane = 0; lane < lanes; ++lane)
          sums[lane] += left[lane] * (right[lane] / (mobility[lane] + no_mobility<Real>));
      }
    }
    row_sums[row] = std::accumulate(sums, sums + lanes, 0.0);
  });
  return std::accumulate(row_sums.begin(), row_sums.end(), 0.0);
}

template <class Real>
void SlabOperator<Real>::combine(Real a, std::span<const Real> x, Real b, std::span<Real> y) const {
  for_each_row([=, size = row_size_](const Slab<Real>&, int row) {
    scale_and_add(a, x.subspan(row * size, size), b, y.subspan(row * size, size));
  });
}

template <class Real>
double SlabOperator<Real>::plain_dot(std::span<const Real> x, std::span<const Real> y) const {
  std::vector<double> row_sums(slabs_.back().end_row);
  for_each_row([&, size = row_size_](const Slab<Real>&, int row) {
    row_sums[row] = sum_of_products(x.subspan(row * size, size), y.subspan(row * size, size));
  });
  return std::accumulate(row_sums.begin(), row_sums.end(), 0.0);
}

template <class Real>
template <class Change>
void SlabOperator<Real>::change_by_mobility(std::span<Real> x, Change change) const {
  for_each_row([&](const Slab<Real>& slab, int row) {
    Real* values = &x[row * row_size_];
    const Real* mobility = slab.motion(row, 0, 0) + slab.dimensions * lanes;
    for (int cell = 0; cell < slab.layers * slab.width; ++cell, mobility += (slab.dimensions + 1) * lanes) {
      for (int a = 0; a < slab.dimensions; ++a, values += lanes) {
#pragma omp simd
        for (int lane = 0; lane < lanes; ++lane) values[lane] = change(values[lane], mobility[lane]);
      }
    }
  });
}

template <class Real>
void SlabOperator<Real>::times_mass(std::span<Real> x) const {
  change_by_mobility(x, [](Real value, Real mobility) { return value / (mobility + no_mobility<Real>); });
}

template <class Real>
void SlabOperator<Real>::times_mobility(Real factor, std::span<Real> x) const {
  change_by_mobility(x, [factor](Real value, Real mobility) { return factor * mobility * value; });
}

template <class Real>
void SlabOperator<Real>::times_root_of_mobility(std::span<Real> x) const {
  change_by_mobility(x, [](Real value, Real mobility) { return std::sqrt(mobility) * value; });
}

template <class Real>
void SlabOperator<Real>::keep_holds_still(std::span<Real> x) const {
  change_by_mobility(x, [](Real value, Real mobility) { return mobility > 0 ? value : 0; });
  holds_.place_nodes(0, x);
  constrain(x);
}

template <class Real>
std::vector<Real> SlabOperator<Real>::starting_vector(double drive, const Guess& guess) const {
  const Slab<Real>& slab = slabs_.front();
  const Lattice& lattice = slab.body->lattice;
  std::vector<Real> packed(row_size_ * lattice.rows);
  for (std::size_t node = 0; guess && node < lattice.nodes(); ++node) {
    const std::array<int, 3> at = lattice.position(node);
    for (int axis = 0; axis < lattice.dimensions; ++axis)
      packed[slab.packed_index(at[0], at[1], at[2], axis)] = static_cast<Real>(drive * guess(at, axis));
  }
  holds_.place_nodes(drive, packed);
  holds_.enforce_means(drive, packed);
  return packed;
}

template class SlabOperator<float>;
template class SlabOperator<double>;

}  // namespace firn::model
