#include "model/solver/linear/coarse_grids.hpp"

#include <Eigen/SparseCholesky>
#include <stdexcept>
#include <vector>

#include "model/solver/engine/simd/vector_kernel.hpp"
#include "model/solver/linear/element_grid.hpp"

namespace firn::model {
namespace {

// The coarsest grid's factor has at most one number for so many bonds, so that it costs less than they do.
constexpr double bonds_a_factor_entry = 16;

// What lies on a lattice or a grid: where its nodes are along each axis, and their places in a row.
struct Layout {
  std::array<std::vector<double>, 3> positions;
  std::size_t row_size;
  std::function<std::size_t(int x, int layer, int axis)> place;
};

Layout layout_of(const ElementGrid& grid) {
  Layout layout{.row_size = static_cast<std::size_t>(grid.row_size()),
                .place = [grid](int x, int layer, int axis) {
                  return grid.index({x, 0, layer}, axis);
                }};
  for (int a = 0; a < 3; ++a) {
    for (int node = 0; node < grid.nodes_along(a); ++node)
      layout.positions[a].push_back(grid.position(a, node));
  }
  return layout;
}

// A grid's values, a column for each of its rows, and the interpolation of the next finer values from them.
template <class Real>
struct GridLevel {
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;

  GridLevel(const ElementGrid& grid, const Layout& finer, int dimensions)
      : within_rows(static_cast<Eigen::Index>(finer.row_size), grid.row_size()),
        values(grid.row_size(), grid.nodes_along(1)),
        row(finer.row_size, 2) {
    std::vector<Eigen::Triplet<Real>> terms;
    for (int z = 0; z < std::ssize(finer.positions[2]); ++z) {
      for (int x = 0; x < std::ssize(finer.positions[0]); ++x) {
        for (const auto [layer, deep] : grid.shares(2, finer.positions[2][z])) {
          for (const auto [column, across] : grid.shares(0, finer.positions[0][x])) {
            for (int a = 0; a < dimensions && deep * across != 0; ++a) {
              terms.emplace_back(static_cast<int>(finer.place(x, z, a)), grid.index({column, 0, layer}, a),
                                 static_cast<Real>(deep * across));
            }
          }
        }
      }
    }
    within_rows.setFromTriplets(terms.begin(), terms.end());
    for (const double y : finer.positions[1]) between_rows.push_back(grid.shares(1, y));
  }

  // The transpose of add_to.
  void gather(const Real* from) {
    const std::size_t size = row.rows();
    values.setZero();
    row.setZero();
    for (std::size_t y = 0; y < between_rows.size(); ++y) {
      for (const auto [node, weight] : between_rows[y])
        scale_and_add(static_cast<Real>(weight), {from + y * size, size}, Real{1}, {&row(0, node % 2), size});
      const auto [lower, upper] = between_rows[y];
      const int next = y + 1 < between_rows.size() ? between_rows[y + 1][0].node : upper.node + 1;
      for (int done = lower.node; done < std::min(next, upper.node + 1); ++done) {
        values.col(done).noalias() = within_rows.transpose() * row.col(done % 2);
        row.col(done % 2).setZero();
      }
    }
  }

  void add_to(Real* to) {
    const std::size_t size = row.rows();
    int ready = 0;
    for (std::size_t y = 0; y < between_rows.size(); ++y) {
      for (const auto [node, weight] : between_rows[y]) {
        for (; ready <= node; ++ready) row.col(ready % 2).noalias() = within_rows * values.col(ready);
        scale_and_add(static_cast<Real>(weight), {&row(0, node % 2), size}, Real{1}, {to + y * size, size});
      }
    }
  }

  Eigen::SparseMatrix<Real, Eigen::RowMajor> within_rows;
  std::vector<std::array<ElementGrid::Share, 2>> between_rows;
  Matrix values;
  Matrix row;         // two of the grid's rows, as long as the finer ones
  Matrix compliance;  // of each value by itself; the coarsest grid has none
};

using Factors = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>;

template <class Real>
void respond(std::vector<GridLevel<Real>>& grids, const Factors& factors, const Stiffness<Real>& stiffness,
             Vector<Real>& vector) {
  // A node answers a force with this share of its mobility, besides what the grids add.
  constexpr double own_compliance = 0.7;
  for (std::size_t i = 0; i < grids.size(); ++i)
    grids[i].gather(i == 0 ? vector.values().data() : grids[i - 1].values.data());
  stiffness.weigh(Stiffness<Real>::Weight::mobility, vector, static_cast<Real>(own_compliance));
  auto coarsest = grids.back().values.reshaped();
  const Eigen::VectorXd solution = factors.solve(coarsest.template cast<double>());
  coarsest = solution.cast<Real>();
  for (std::size_t i = grids.size() - 1; i > 0; --i) {
    grids[i - 1].values.array() *= grids[i - 1].compliance.array();
    grids[i].add_to(grids[i - 1].values.data());
  }
  grids.front().add_to(vector.values().data());
}

}  // namespace

template <class Real>
Preconditioner<Real> coarse_grids(const Solid& body, const Rig& rig, const Stiffness<Real>& layout) {
  std::vector<GridLevel<Real>> grids;
  const Lattice& lattice = body.lattice;
  const std::array counts{lattice.columns, lattice.rows, lattice.layers};
  Layout finer{.row_size = layout.index(0, 1, 0, 0),
               .place = [&](int x, int layer, int axis) { return layout.index(x, 0, layer, axis); }};
  for (int a = 0; a < 3; ++a) {
    for (int node = 0; node < counts[a]; ++node) finer.positions[a].push_back(node);
  }
  for (double size = std::max(2, body.stencil.reach);; size *= 2) {
    const ElementGrid grid(lattice, size);
    GridLevel<Real>& level = grids.emplace_back(grid, finer, lattice.dimensions);
    if (grid.factor_size() * bonds_a_factor_entry > static_cast<double>(body.bonds) &&
        size < std::ranges::max(counts)) {
      Eigen::ArrayXd diagonal = Eigen::ArrayXd::Zero(grid.size());
      grid.assemble(body, rig, [&](int row, int column, double value) {
        if (row == column) diagonal[row] += value;
      });
      level.compliance = diagonal.inverse().cast<Real>().reshaped(grid.row_size(), grid.nodes_along(1));
      finer = layout_of(grid);
      continue;
    }
    // A node has three neighbours along each axis, and a pad can reach one further.
    Eigen::SparseMatrix<double> stiffness(grid.size(), grid.size());
    stiffness.reserve(Eigen::VectorXi::Constant(grid.size(), lattice.dimensions == 2 ? 12 : 45));
    grid.assemble(body, rig, [&](int row, int column, double value) {
      if (row >= column) stiffness.coeffRef(row, column) += value;
    });
    stiffness.makeCompressed();
    const auto factors = std::make_shared<const Factors>(stiffness);
    if (factors->info() != Eigen::Success)
      throw std::runtime_error("the sample has no stiffness to solve for; use loading = \"dynamic\"");
    return [grids = std::move(grids), factors](auto& of, auto& values) mutable {
      respond(grids, *factors, of, values);
    };
  }
}

template Preconditioner<float> coarse_grids(const Solid&, const Rig&, const Stiffness<float>&);
template Preconditioner<double> coarse_grids(const Solid&, const Rig&, const Stiffness<double>&);

}  // namespace firn::model
