#include "model/solver/equilibrium.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "model/solver/slab_engine.hpp"

namespace firn::solver {
namespace {

// One component of one cell, in each of the solver's vectors.
template <class Real>
struct Entries {
  Real* __restrict direction;  // the slab's displacement
  Real* __restrict response;   // the slab's velocity
  Real* __restrict solution;
  Real* __restrict residual;  // preconditioned
  const Real* __restrict mobility;
  int row, axis;
};

template <class Real>
class Vectors {
 public:
  explicit Vectors(std::vector<Slab<Real>>& slabs) : slabs_(slabs), row_sums_(slabs.back().end_row) {
    const Slab<Real>& slab = slabs.front();
    row_size_ = slab.line(1, 0) * slab.width * slab.dimensions * lanes;
    solution_.resize(row_size_ * row_sums_.size());
    residual_.resize(solution_.size());
  }

  // Calls `visit(entries, lane)` everywhere, and sums what it returns in an order that no thread count
  // changes.
  template <bool MovesNodes, class Visit>
  double sum(Visit visit) {
    const int count = static_cast<int>(slabs_.size());
#pragma omp parallel for num_threads(count) if (count > 1) schedule(static)
    for (int i = 0; i < count; ++i) {
      const FlushDenormals flush;
      Slab<Real>& slab = slabs_[i];
      for (int row = slab.first_row; row < slab.end_row; ++row) {
        row_sums_[row] = sum_row(slab, row, visit);
        if (MovesNodes) slab.fill_halos(row, slab.dimensions);
      }
    }
    return std::accumulate(row_sums_.begin(), row_sums_.end(), 0.0);
  }

 private:
  template <class Visit>
  double sum_row(const Slab<Real>& slab, int row, Visit visit) {
    Real sums[lanes] = {};
    std::size_t at = row * row_size_;
    for (int layer = 0; layer < slab.layers; ++layer) {
      Real* state = slab.state(row, layer, 0);
      Real* motion = slab.motion(row, layer, 0);
      for (int cell = 0; cell < slab.width; ++cell) {
        for (int a = 0; a < slab.dimensions; ++a, at += lanes) {
          const Entries<Real> entries{state + a * lanes,
                                      motion + a * lanes,
                                      &solution_[at],
                                      &residual_[at],
                                      motion + slab.dimensions * lanes,
                                      row,
                                      a};
#pragma omp simd
          for (int lane = 0; lane < lanes; ++lane) sums[lane] += visit(entries, lane);
        }
        state += slab.state_size;
        motion += (slab.dimensions + 1) * lanes;
      }
    }
    return std::accumulate(sums, sums + lanes, 0.0);
  }

  std::vector<Slab<Real>>& slabs_;
  std::vector<double> row_sums_;
  std::size_t row_size_;
  std::vector<Real> solution_, residual_;
};

// Where the mobility is zero, so is the value.
template <class Real>
Real unpreconditioned(Real value, Real mobility) {
  return value / (mobility + static_cast<Real>(1e-30));
}

}  // namespace

template <class Real>
int conjugate_gradients(std::vector<Slab<Real>>& slabs, double top,
                        const std::function<double(double)>& apply) {
  const Body& body = *slabs.front().body;
  const int rows = body.lattice.rows;
  Vectors<Real> vectors(slabs);
  using Cell = const Entries<Real>&;

  // Start from uniform strain.
  vectors.template sum<true>([&](Cell e, int lane) {
    const double share = std::clamp((e.row - body.grip_rows + 0.5) / body.gauge_rows(), 0.0, 1.0);
    e.solution[lane] = e.direction[lane] = static_cast<Real>(e.axis == 1 ? top * share : 0);
    e.response[lane] = 0;
    return Real{0};
  });
  const double initial_energy = apply(top) * top;
  double norm = vectors.template sum<true>([](Cell e, int lane) {
    e.residual[lane] = e.direction[lane] = e.response[lane];
    return e.residual[lane] * unpreconditioned(e.residual[lane], e.mobility[lane]);
  });

  // Each iteration lowers twice the elastic energy by step × norm, and that energy is the modulus. So the
  // fall over the time that a wave needs to cross the sample measures the error that is left.
  constexpr double tolerance = 1e-5;
  const int extent = std::max({rows, body.lattice.columns, body.lattice.layers}) / body.stencil.reach;
  const int window = std::max(10, extent / 4);
  std::vector<double> fall{0};
  int iterations = 0;
  while (norm > 0) {
    if (++iterations > 1000 * window) {
      throw std::runtime_error(
          "the static solve did not converge; use loading = \"dynamic\" for this sample");
    }
    apply(0);
    const double curvature = -vectors.template sum<false>([](Cell e, int lane) {
      return e.direction[lane] * unpreconditioned(e.response[lane], e.mobility[lane]);
    });
    if (!(curvature > 0)) break;
    const auto step = static_cast<Real>(norm / curvature);
    const double next_norm = vectors.template sum<false>([step](Cell e, int lane) {
      e.solution[lane] += step * e.direction[lane];
      e.residual[lane] += step * e.response[lane];
      return e.residual[lane] * unpreconditioned(e.residual[lane], e.mobility[lane]);
    });
    fall.push_back(fall.back() + step * norm);
    const double energy = std::max(initial_energy - fall.back(), 1e-4 * initial_energy);
    if (iterations >= window && fall.back() - fall[iterations - window] < tolerance * energy) break;
    const auto keep = static_cast<Real>(next_norm / norm);
    vectors.template sum<true>([keep](Cell e, int lane) {
      e.direction[lane] = e.residual[lane] + keep * e.direction[lane];
      return Real{0};
    });
    norm = next_norm;
  }

  vectors.template sum<true>([](Cell e, int lane) {
    e.direction[lane] = e.solution[lane];
    e.response[lane] = 0;
    return Real{0};
  });
  return iterations;
}

template int conjugate_gradients(std::vector<Slab<float>>&, double, const std::function<double(double)>&);
template int conjugate_gradients(std::vector<Slab<double>>&, double, const std::function<double(double)>&);

}  // namespace firn::solver
