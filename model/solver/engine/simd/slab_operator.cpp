#include "model/solver/engine/simd/slab_operator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/solver/engine/simd/slab_threads.hpp"
#include "model/solver/engine/simd/vector_kernel.hpp"

namespace firn::model {
namespace {

template <class Value, class Real>
std::span<Value> row_of(std::span<Value> packed, const Slab<Real>& slab, int row) {
  return packed.subspan(slab.packed_line(row, 0), slab.row_size());
}

template <class Real>
class SlabOperator final : public Stiffness<Real> {
 public:
  using Weight = typename Stiffness<Real>::Weight;

  SlabOperator(std::vector<Slab<Real>>& slabs, const BondTerms<Real>& terms, Holds<Real>& holds)
      : slabs_(slabs), terms_(terms), holds_(holds) {}

  void constrain(Vector<Real>& x) const override { holds_.enforce_means(0, x.values()); }
  std::size_t index(int x, int row, int layer, int axis) const override {
    const Slab<Real>& slab = owner_of(slabs_, row);
    return slab.has(x) ? slab.packed_index(slab.seat(x), row, layer, axis) : nowhere;
  }
  std::size_t start_of(int row) const override {
    return (row < slabs_.back().end_row ? owner_of(slabs_, row) : slabs_.back()).packed_line(row, 0);
  }
  std::size_t size() const override { return start_of(slabs_.back().end_row); }
  std::vector<double> reactions() const override { return holds_.reactions(); }

  void set_displacements(const Vector<Real>& x) override {
    for_each_displacement(x.values(), [](Real& displacement, Real value) { displacement = value; });
  }

  void displace(Real a, const Vector<Real>& x) override {
    for_each_displacement(x.values(), [a](Real& displacement, Real value) { displacement += a * value; });
  }

  void read_displacements(Vector<Real>& x) override {
    for_each_displacement(x.values(), [](Real displacement, Real& value) { value = displacement; });
  }

  void apply(const Vector<Real>& x, Vector<Real>& y) override {
    set_displacements(x);
    evaluate_bonds(y.values());
    constrain(y);
  }

  void read_accelerations(Vector<Real>& y) override {
    evaluate_bonds(y.values());
    holds_.add_constant_forces(y.values());
    constrain(y);
  }

  double dot(const Vector<Real>& first, const Vector<Real>& second) const override {
    const std::span<const Real> x = first.values(), y = second.values();
    // A sum for each row and lane has an order that no thread count changes.
    std::vector<double> row_sums(slabs_.back().end_row);
    for_each_row([&](const Slab<Real>& slab, int row) {
      Real sums[lanes] = {};
      const Real* left = &x[slab.packed_line(row, 0)];
      const Real* right = &y[slab.packed_line(row, 0)];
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

  void combine(Real a, const Vector<Real>& x, Real b, Vector<Real>& y) const override {
    for_each_row([a, b, x = x.values(), y = y.values()](const Slab<Real>& slab, int row) {
      scale_and_add(a, row_of(x, slab, row), b, row_of(y, slab, row));
    });
  }

  double plain_dot(const Vector<Real>& x, const Vector<Real>& y) const override {
    std::vector<double> row_sums(slabs_.back().end_row);
    for_each_row([&, x = x.values(), y = y.values()](const Slab<Real>& slab, int row) {
      row_sums[row] = sum_of_products(row_of(x, slab, row), row_of(y, slab, row));
    });
    return std::accumulate(row_sums.begin(), row_sums.end(), 0.0);
  }

  void weigh(Weight weight, Vector<Real>& x, Real factor) const override {
    if (weight == Weight::mass) {
      change_by_mobility(x.values(),
                         [](Real value, Real mobility) { return value / (mobility + no_mobility<Real>); });
    } else if (weight == Weight::mobility) {
      change_by_mobility(x.values(),
                         [factor](Real value, Real mobility) { return factor * mobility * value; });
    } else if (weight == Weight::root_of_mobility) {
      change_by_mobility(x.values(), [](Real value, Real mobility) { return std::sqrt(mobility) * value; });
    } else {
      change_by_mobility(x.values(), [](Real value, Real mobility) { return mobility > 0 ? value : 0; });
    }
  }

  void place_holds(double drive, Vector<Real>& x) const override {
    holds_.place_nodes(drive, x.values());
    holds_.enforce_means(drive, x.values());
  }

 private:
  // Calls `visit(slab, row)` on the slabs' threads.
  template <class Visit>
  void for_each_row(Visit visit) const {
    in_parallel(slabs_, [&](int i) {
      for (int row = slabs_[i].first_row; row < slabs_[i].end_row; ++row) visit(slabs_[i], row);
    });
  }

  // Calls `visit(a component of the slabs' displacements, its value in x)`.
  template <class Packed, class Visit>
  void for_each_displacement(std::span<Packed> x, Visit visit) {
    for_each_row([&](Slab<Real>& slab, int row) {
      Packed* values = &x[slab.packed_line(row, 0)];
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

  void evaluate_bonds(std::span<Real> y) {
    sweep_slabs<Real>(slabs_,
                      {.terms = terms_.data(), .held_sums = holds_.fresh_sums(), .accelerations = y.data()});
  }

  // Replaces each value by `change(value, its node's mobility)`.
  template <class Change>
  void change_by_mobility(std::span<Real> x, Change change) const {
    for_each_row([&](const Slab<Real>& slab, int row) {
      Real* values = &x[slab.packed_line(row, 0)];
      const Real* mobility = slab.motion(row, 0, 0) + slab.dimensions * lanes;
      for (int cell = 0; cell < slab.layers * slab.width; ++cell, mobility += (slab.dimensions + 1) * lanes) {
        for (int a = 0; a < slab.dimensions; ++a, values += lanes) {
#pragma omp simd
          for (int lane = 0; lane < lanes; ++lane) values[lane] = change(values[lane], mobility[lane]);
        }
      }
    });
  }

  std::vector<Slab<Real>>& slabs_;
  const BondTerms<Real>& terms_;
  Holds<Real>& holds_;
};

}  // namespace

template <class Real>
std::unique_ptr<Stiffness<Real>> stiffness_of(std::vector<Slab<Real>>& slabs, const BondTerms<Real>& terms,
                                              Holds<Real>& holds) {
  return std::make_unique<SlabOperator<Real>>(slabs, terms, holds);
}

template std::unique_ptr<Stiffness<float>> stiffness_of(std::vector<Slab<float>>&, const BondTerms<float>&,
                                                        Holds<float>&);
template std::unique_ptr<Stiffness<double>> stiffness_of(std::vector<Slab<double>>&, const BondTerms<double>&,
                                                         Holds<double>&);

}  // namespace firn::model
