#include "model/solver/linear/voxel_moduli.hpp"

#include <Eigen/LU>
#include <numeric>
#include <stdexcept>

#include "model/solver/engine/flush_denormals.hpp"
#include "model/solver/linear/brick_grids.hpp"
#include "model/solver/linear/conjugate_gradients.hpp"

namespace firn::model {
namespace {

// Lengths are in the voxel's side along x, and a brick's volume counts as one.
Bricks bricks_of(const VoxelSolid& solid, int threads) {
  const auto [columns, rows, layers] = solid.counts;
  const double ratio = solid.poissons_ratio, shear_modulus = 0.5 / (1 + ratio);
  // Plane stress is plane strain with another λ.
  const double lame = 2 * shear_modulus * ratio / (layers > 1 ? 1 - 2 * ratio : 1 - ratio);
  std::vector<float> factors;
  factors.reserve(std::size_t{1} * columns * rows * layers);
  for (int y = 0; y < rows; ++y) {
    for (int z = 0; z < layers; ++z) {
      for (int x = 0; x < columns; ++x) factors.push_back(solid.is_solid(x, y, z) ? 1 : 0);
    }
  }
  const auto [x, y, z] = solid.sides;
  return {{solid.counts, {1, y / x, layers > 1 ? z / x : HUGE_VAL}, lame, shear_modulus},
          std::move(factors),
          threads};
}

class BrickOperator final : public Operator<float> {
 public:
  explicit BrickOperator(const Bricks& bricks) : bricks_(bricks) {}

  void apply(const Vector<float>& x, Vector<float>& y) override {
    bricks_.find_forces(x.values(), y.values());
    bricks_.keep_faces(y.values());
  }

  // A sum for each row has an order that no thread count changes.
  double dot(const Vector<float>& x, const Vector<float>& y) const override {
    const std::size_t row = bricks_.line(1, 0, 0);
    const float *left = x.values().data(), *right = y.values().data();
    std::vector<double> sums(x.size() / row);
#pragma omp parallel for num_threads(bricks_.threads())
    for (std::size_t i = 0; i < sums.size(); ++i) {
      sums[i] = std::transform_reduce(left + i * row, left + (i + 1) * row, right + i * row, 0.0, std::plus(),
                                      std::multiplies<double>());
    }
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

  void combine(float a, const Vector<float>& x, float b, Vector<float>& y) const override {
    scale_and_add(a, x.values(), b, y.values());
  }

 private:
  const Bricks& bricks_;
};

// Of a unit of strain, about the middle of the box.
Vector<float> even_strain(const Bricks& bricks, int axis) {
  const Bricks::Box& box = bricks.box();
  Vector<float> displacements(bricks.size());
  for (std::array<int, 3> at{}; at[1] <= box.counts[1]; ++at[1]) {
    for (at[2] = 0; at[2] <= box.counts[2]; ++at[2]) {
      const std::span<float> line = displacements.values().subspan(bricks.line(at[1], at[2], axis));
      for (at[0] = 0; at[0] <= box.counts[0]; ++at[0])
        line[at[0]] = static_cast<float>((at[axis] - box.counts[axis] / 2.0) * box.sides[axis]);
    }
  }
  return displacements;
}

// Returns its iterations.
int bring_to_rest(BrickGrids& grids, BrickOperator& stiffness, Vector<float>& displacements,
                  const std::function<void(double)>& report) {
  // The norm usually falls by the first of these many decades. After the second, only rounding is left, which
  // loose pieces would magnify.
  constexpr double decades = 7, most_decades = 11;
  const Bricks& bricks = grids.finest();
  Vector<float> forces(bricks.size()), response(bricks.size());
  bricks.find_forces(displacements.values(), forces.values());
  const Convergence convergence{.energy = -stiffness.dot(displacements, forces),
                                .window = 8,
                                .most_iterations = 5000,
                                .thorough = true};
  bricks.keep_faces(forces.values());
  // A solid without pores is at rest already.
  constexpr float rounding = 1e-4F;
  if (stiffness.largest(forces) < rounding) return 0;
  double first_norm = 0, fallen = 0;
  const auto precondition = [&](Vector<float>& values) {
    grids.respond(values.values(), response.values());
    const double norm = stiffness.dot(values, response);
    if (first_norm == 0) first_norm = norm;
    fallen = std::max(fallen, std::log10(first_norm / norm));
    std::swap(values, response);
  };
  const auto proceed = [&] {
    report(std::min(fallen / decades, 0.99));
    return fallen < most_decades;
  };
  const SolveReport solve = conjugate_gradients<float>(stiffness, displacements, std::move(forces),
                                                       convergence, proceed, precondition);
  if (solve.end != SolveReport::End::converged && solve.end != SolveReport::End::stopped) {
    throw std::runtime_error(
        "the solve for the stiffness did not converge, as happens when the solid is barely rigid; check the "
        "threshold, or choose another part with --crop");
  }
  return solve.iterations;
}

}  // namespace

VoxelModuli voxel_moduli(const VoxelSolid& solid, int threads,
                         const std::function<void(int, double)>& report) {
  const FlushDenormals flush;
  BrickGrids grids(bricks_of(solid, threads));
  const Bricks& bricks = grids.finest();
  BrickOperator stiffness(bricks);
  VoxelModuli found;
  std::vector<int> axes;
  std::vector<Vector<float>> states;
  for (int axis = 0; axis < (solid.counts[2] > 1 ? 3 : 2); ++axis) {
    if (!solid.joined[axis]) continue;
    axes.push_back(axis);
    found.iterations +=
        bring_to_rest(grids, stiffness, states.emplace_back(even_strain(bricks, axis)), [&](double done) {
          if (report) report(axis, done);
        });
  }
  // From the work of one state's forces on another, whose error is of the second order.
  Eigen::MatrixXd block(axes.size(), axes.size());
  Vector<float> forces(bricks.size());
  for (int i = 0; i < block.rows(); ++i) {
    bricks.find_forces(states[i].values(), forces.values());
    for (int j = 0; j < block.rows(); ++j) {
      block(i, j) = found.stiffness[axes[i]][axes[j]] =
          -stiffness.dot(states[j], forces) / static_cast<double>(bricks.factors().size());
    }
  }
  const Eigen::MatrixXd compliance = block.inverse();
  // Under this share of the stiffness, a modulus is within the error of the solves.
  constexpr double least_share = 1e-3;
  for (int i = 0; i < block.rows(); ++i) {
    const double modulus = 1 / compliance(i, i);
    found.moduli[axes[i]] = modulus > least_share * block(i, i) ? modulus : 0;
  }
  return found;
}

double memory_for_moduli(const std::array<int, 3>& counts) {
  // Three states, the solver's four vectors, the grids' two and the factors. Coarser grids add a share.
  constexpr double bytes_a_corner = 140;
  return bytes_a_corner * (counts[0] + 1.0) * (counts[1] + 1.0) * (counts[2] + 1.0);
}

}  // namespace firn::model
