#include "model/solver/linear/bricks.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "model/solver/engine/flush_denormals.hpp"

namespace firn::model {
namespace {

constexpr int brick_values = 24;
using BrickMatrix = Eigen::Matrix<double, brick_values, brick_values>;

// A mode is ±1 at the corners, so its share of a displacement is an eighth of their sum with those signs.
// This stiffness is for the sums.
BrickMatrix modal_stiffness(const Bricks::Box& box) {
  // The mean of mode p, differentiated along i, times mode q along j.
  const auto mean = [&](unsigned p, int i, unsigned q, int j) {
    if ((p >> i & 1) == 0 || (q >> j & 1) == 0 || (p ^ 1U << i) != (q ^ 1U << j)) return 0.0;
    return 4 / (box.sides[i] * box.sides[j]) / std::pow(3, std::popcount(p) - 1);
  };
  return BrickMatrix::NullaryExpr([&](Eigen::Index row, Eigen::Index column) {
    const auto p = static_cast<unsigned>(row / 3), q = static_cast<unsigned>(column / 3);
    const auto a = static_cast<int>(row % 3), b = static_cast<int>(column % 3);
    double value = box.lame * mean(p, a, q, b) + box.shear_modulus * mean(p, b, q, a);
    for (int k = 0; a == b && k < 3; ++k) value += box.shear_modulus * mean(p, k, q, k);
    return value / 64;
  });
}

}  // namespace

Bricks::Bricks(const Box& box, std::vector<float> factors, int threads)
    : box_(box), factors_(std::move(factors)) {
  // On a busy machine, threads can wait for each other for milliseconds.
  constexpr std::size_t values_a_thread = 500'000;
  threads_ = static_cast<int>(std::clamp<std::size_t>(size() / values_a_thread, 1, threads));
  const BrickMatrix stiffness = modal_stiffness(box);
  for (int row = 0; row < brick_values; ++row) {
    diagonal_[row % 3] += stiffness(row, row);
    for (int column = 0; column < brick_values; ++column) {
      if (stiffness(row, column) != 0)
        terms_.push_back({row, column, static_cast<float>(stiffness(row, column))});
    }
  }
  const auto scales = Eigen::Vector<double, brick_values>::NullaryExpr([&](Eigen::Index i) {
                        return std::sqrt(8 / diagonal_[i % 3]);
                      }).eval();
  // No mode of the whole is stiffer, against its diagonal, than the stiffest of one brick.
  const double stiffest = Eigen::SelfAdjointEigenSolver<BrickMatrix>(
                              scales.asDiagonal() * stiffness * scales.asDiagonal(), Eigen::EigenvaluesOnly)
                              .eigenvalues()
                              .maxCoeff();
  constexpr double share_of_limit = 0.9;
  for (double& value : diagonal_) value *= stiffest / (2 * share_of_limit);
}

void Bricks::add_line(int y, int z, const float* displacements, float* forces,
                      std::vector<float>& scratch) const {
  const int count = box_.counts[0];
  // Each line of the scratch has a zero before and after it.
  const std::size_t stride = count + 2;
  scratch.resize((2 * brick_values + 4) * stride);
  const auto amplitudes = [&](int value) { return &scratch[value * stride + 1]; };
  const auto loads = [&](int value) { return amplitudes(brick_values + value); };
  const auto across = [&](int mode) { return &scratch[(2 * brick_values + mode) * stride]; };  // of y and z
  float *sum = across(0), *by_y = across(1), *by_z = across(2), *by_both = across(3);
  const float* factors = &factors_[(std::size_t{1} * y * box_.counts[2] + z) * count];
  if (std::all_of(factors, factors + count, [](float factor) { return factor == 0; })) return;

  for (int axis = 0; axis < 3; ++axis) {
    const float *low = displacements + line(y, z, axis), *high = displacements + line(y + 1, z, axis),
                *low_behind = displacements + line(y, z + 1, axis),
                *high_behind = displacements + line(y + 1, z + 1, axis);
#pragma omp simd
    for (int x = 0; x <= count; ++x) {
      const float front = high[x] + low[x], back = high_behind[x] + low_behind[x];
      const float front_rise = high[x] - low[x], back_rise = high_behind[x] - low_behind[x];
      sum[x] = back + front;
      by_y[x] = back_rise + front_rise;
      by_z[x] = back - front;
      by_both[x] = back_rise - front_rise;
    }
    for (int mode = 0; mode < 4; ++mode) {
      const float* corners = across(mode);
      float *even = amplitudes(6 * mode + axis), *odd = amplitudes(6 * mode + 3 + axis);
#pragma omp simd
      for (int x = 0; x < count; ++x) {
        even[x] = factors[x] * (corners[x + 1] + corners[x]);
        odd[x] = factors[x] * (corners[x + 1] - corners[x]);
      }
    }
  }
  int last_row = -1;
  for (const auto [row, column, value] : terms_) {
    const float *from = amplitudes(column), stiffness = value;
    const float kept = std::exchange(last_row, row) == row ? 1 : 0;
    float* to = loads(row);
#pragma omp simd
    for (int x = 0; x < count; ++x) to[x] = kept * to[x] - stiffness * from[x];
  }
  for (int axis = 0; axis < 3; ++axis) {
    for (int mode = 0; mode < 4; ++mode) {
      const float *even = loads(6 * mode + axis), *odd = loads(6 * mode + 3 + axis);
      float* corners = across(mode);
#pragma omp simd
      for (int x = 0; x <= count; ++x) corners[x] = (even[x - 1] + odd[x - 1]) + (even[x] - odd[x]);
    }
    float *low = forces + line(y, z, axis), *high = forces + line(y + 1, z, axis),
          *low_behind = forces + line(y, z + 1, axis), *high_behind = forces + line(y + 1, z + 1, axis);
#pragma omp simd
    for (int x = 0; x <= count; ++x) {
      const float front = sum[x] - by_z[x], back = sum[x] + by_z[x];
      const float front_rise = by_y[x] - by_both[x], back_rise = by_y[x] + by_both[x];
      low[x] += front - front_rise;
      high[x] += front + front_rise;
      low_behind[x] += back - back_rise;
      high_behind[x] += back + back_rise;
    }
  }
}

// Even rows and then odd ones, so that no two threads share a corner, and every sum has one order.
void Bricks::find_forces(std::span<const float> displacements, std::span<float> forces) const {
#pragma omp parallel num_threads(threads_)
  {
    const FlushDenormals flush;
    std::vector<float> scratch;
#pragma omp for
    for (int y = 0; y <= box_.counts[1]; ++y) std::fill_n(&forces[line(y, 0, 0)], line(1, 0, 0), 0.0F);
    for (const int first : {0, 1}) {
#pragma omp for schedule(dynamic)
      for (int y = first; y < box_.counts[1]; y += 2) {
        for (int z = 0; z < box_.counts[2]; ++z) add_line(y, z, displacements.data(), forces.data(), scratch);
      }
    }
  }
}

void Bricks::keep_faces(std::span<float> values) const {
  const auto [columns, rows, layers] = box_.counts;
  for (int y = 0; y <= rows; ++y) {
    for (int z = 0; z <= layers; ++z) {
      values[line(y, z, 0)] = values[line(y, z, 0) + columns] = 0;
      if (y == 0 || y == rows) std::fill_n(&values[line(y, z, 1)], columns + 1, 0.0F);
      if (z == 0 || z == layers) std::fill_n(&values[line(y, z, 2)], columns + 1, 0.0F);
    }
  }
}

std::vector<float> Bricks::compliances() const {
  const auto [columns, rows, layers] = box_.counts;
  std::vector<float> values(size());
  for (int y = 0; y < rows; ++y) {
    for (int z = 0; z < layers; ++z) {
      const float* factors = &factors_[(std::size_t{1} * y * layers + z) * columns];
      for (int value = 0; value < brick_values; ++value) {
        const int corner = value / 3, axis = value % 3;
        float* sums = &values[line(y + (corner >> 1 & 1), z + (corner >> 2), axis) + (corner & 1)];
        for (int x = 0; x < columns; ++x) sums[x] += static_cast<float>(diagonal_[axis]) * factors[x];
      }
    }
  }
  for (float& value : values) value = value > 0 ? 1 / value : 0;
  keep_faces(values);
  return values;
}

}  // namespace firn::model
