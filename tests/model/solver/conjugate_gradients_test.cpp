#include "model/solver/linear/conjugate_gradients.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

namespace firn::model {
namespace {

using End = SolveReport::End;

// Springs in a row between two walls, with unit masses.
class Chain final : public Operator<double> {
 public:
  explicit Chain(std::vector<double> springs) : springs_(std::move(springs)) {}

  void apply(const Vector<double>& from, Vector<double>& to) override {
    const auto x = from.values();
    const auto y = to.values();
    for (std::size_t i = 0; i < x.size(); ++i) {
      y[i] = springs_[i] * ((i > 0 ? x[i - 1] : 0) - x[i]) +
             springs_[i + 1] * ((i + 1 < x.size() ? x[i + 1] : 0) - x[i]);
    }
  }
  double dot(const Vector<double>& x, const Vector<double>& y) const override {
    return std::inner_product(x.values().begin(), x.values().end(), y.values().begin(), 0.0);
  }
  void combine(double a, const Vector<double>& x, double b, Vector<double>& y) const override {
    for (std::size_t i = 0; i < x.size(); ++i) y.values()[i] = a * x.values()[i] + b * y.values()[i];
  }

  // With the right wall moved by `drive`.
  SolveReport solve(double drive = 1, int allowed = 1000) {
    solution = Vector<double>(springs_.size() - 1);
    Vector<double> residual(solution.size());
    residual.values().back() = springs_.back() * drive;
    const Convergence convergence{.energy = residual.values().back() * drive, .window = 5};
    return conjugate_gradients(*this, solution, residual, convergence, [&] { return allowed-- > 0; });
  }

  Vector<double> solution;

 private:
  std::vector<double> springs_;
};

// Springs in series stretch in inverse proportion to their stiffness.
TEST(ConjugateGradients, SolveAnyOperator) {
  Chain chain({1, 2, 4, 4});
  EXPECT_EQ(chain.solve().end, End::converged);
  EXPECT_NEAR(chain.solution.values()[0], 0.5, 1e-12);
  EXPECT_NEAR(chain.solution.values()[1], 0.75, 1e-12);
  EXPECT_NEAR(chain.solution.values()[2], 0.875, 1e-12);
}

TEST(ConjugateGradients, TakeNoBreakdownForConvergence) {
  EXPECT_EQ(Chain({1, -8, 1, 1}).solve().end, End::broke_down);
  EXPECT_EQ(Chain({1, NAN, 1, 1}).solve().end, End::broke_down);
  EXPECT_EQ(Chain({1, 1, 1, 1}).solve(1e-200).end, End::broke_down) << "the norm underflows";
  EXPECT_EQ(Chain({1, 1, 1, 1}).solve(1e200).end, End::broke_down) << "the norm overflows";
  EXPECT_THROW(require_sound({End::broke_down}), std::runtime_error);
  EXPECT_THROW(require_sound({End::too_slow}), std::runtime_error);
}

TEST(ConjugateGradients, StopWhenTheCallerSays) {
  const SolveReport report = Chain(std::vector<double>(50, 1)).solve(1, 7);
  EXPECT_EQ(report.end, End::stopped);
  EXPECT_EQ(report.iterations, 7);
}

}  // namespace
}  // namespace firn::model
