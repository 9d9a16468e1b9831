#include "model/solver/linear/coarse_grids.hpp"

#include <Eigen/SparseCholesky>
#include <stdexcept>
#include <vector>

#include "model/solver/body/strips.hpp"
#include "model/solver/engine/simd/vector_kernel.hpp"
#include "model/solver/linear/element_grid.hpp"

namespace firn::model {
namespace {

// The coarsest grid's factor has at most one number for so many bonds, so that it costs less than they do.
constexpr double bonds_a_factor_entry = 16;

// Rows of a lattice or a grid whose values have the same places.
struct Run {
  Band rows;
  std::size_t start, row_size;
  std::function<std::size_t(int x, int layer, int axis)> place;  // in a row, or `nowhere`
};

// What lies on a lattice or a grid: where its nodes are along each axis, and in a vector.
struct Layout {
  std::array<std::vector<double>, 3> positions;
  std::vector<Run> runs;
};

Layout layout_of(const ElementGrid& grid) {
  Layout layout{.runs = {{{0, grid.nodes_along(1)},
                          0,
                          static_cast<std::size_t>(grid.row_size()),
                          [grid](int x, int layer, int axis) {
                            return grid.index({x, 0, layer}, axis);
                          }}}};
  for (int a = 0; a < 3; ++a) {
    for (int node = 0; node < grid.nodes_along(a); ++node)
      layout.positions[a].push_back(grid.position(a, node));
  }
  return layout;
}

template <class Real>
Layout layout_of(const Body& body, const Stiffness<Real>& stiffness) {
  Layout layout;
  for (const Band rows : body.strips.empty() ? std::vector{whole_strip(body.lattice)} : body.strips) {
    const std::size_t start = stiffness.start_of(rows.first);
    layout.runs.push_back({rows, start, stiffness.start_of(rows.first + 1) - start,
                           [&stiffness, rows, start](int x, int layer, int axis) {
                             const std::size_t index = stiffness.index(x, rows.first, layer, axis);
                             return index == nowhere ? nowhere : index - start;
                           }});
  }
  for (int a = 0; a < 3; ++a) {
    for (int node = 0; node < body.lattice.count(a); ++node) layout.positions[a].push_back(node);
  }
  return layout;
}

template <class Real>
using Dense = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;

// The interpolation of a run of finer values from those of a grid, which has a column for each of its rows.
template <class Real>
class Interpolation {
 public:
  Interpolation(const ElementGrid& grid, const Layout& finer, const Run& run, int dimensions)
      : start_(run.start),
        within_rows_(static_cast<Eigen::Index>(run.row_size), grid.row_size()),
        row_(run.row_size, 2) {
    std::vector<Eigen::Triplet<Real>> terms;
    for (int z = 0; z < std::ssize(finer.positions[2]); ++z) {
      for (int x = 0; x < std::ssize(finer.positions[0]); ++x) {
        if (run.place(x, z, 0) == nowhere) continue;
        for (const auto [layer, deep] : grid.shares(2, finer.positions[2][z])) {
          for (const auto [column, across] : grid.shares(0, finer.positions[0][x])) {
            for (int a = 0; a < dimensions && deep * across != 0; ++a) {
              terms.emplace_back(static_cast<int>(run.place(x, z, a)), grid.index({column, 0, layer}, a),
                                 static_cast<Real>(deep * across));
            }
          }
        }
      }
    }
    within_rows_.setFromTriplets(terms.begin(), terms.end());
    for (int y = run.rows.first; y < run.rows.end; ++y)
      between_rows_.push_back(grid.shares(1, finer.positions[1][y]));
  }

  // The transpose of add_to.
  void gather(const Real* from, Dense<Real>& values) {
    const std::size_t size = row_.rows();
    row_.setZero();
    for (std::size_t y = 0; y < between_rows_.size(); ++y) {
      for (const auto [node, weight] : between_rows_[y])
        scale_and_add(static_cast<Real>(weight), {from + start_ + y * size, size}, Real{1},
                      {&row_(0, node % 2), size});
      const auto [lower, upper] = between_rows_[y];
      const int next = y + 1 < between_rows_.size() ? between_rows_[y + 1][0].node : upper.node + 1;
      for (int done = lower.node; done < std::min(next, upper.node + 1); ++done) {
        values.col(done).noalias() += within_rows_.transpose() * row_.col(done % 2);
        row_.col(done % 2).setZero();
      }
    }
  }

  void add_to(const Dense<Real>& values, Real* to) {
    const std::size_t size = row_.rows();
    int ready = between_rows_[0][0].node;
    for (std::size_t y = 0; y < between_rows_.size(); ++y) {
      for (const auto [node, weight] : between_rows_[y]) {
        for (; ready <= node; ++ready) row_.col(ready % 2).noalias() = within_rows_ * values.col(ready);
        scale_and_add(static_cast<Real>(weight), {&row_(0, node % 2), size}, Real{1},
                      {to + start_ + y * size, size});
      }
    }
  }

 private:
  std::size_t start_;
  Eigen::SparseMatrix<Real, Eigen::RowMajor> within_rows_;
  std::vector<std::array<ElementGrid::Share, 2>> between_rows_;
  Dense<Real> row_;  // two of the grid's rows, as long as the finer ones
};

template <class Real>
struct GridLevel {
  GridLevel(const ElementGrid& grid, const Layout& finer, int dimensions)
      : values(grid.row_size(), grid.nodes_along(1)) {
    for (const Run& run : finer.runs) runs.emplace_back(grid, finer, run, dimensions);
  }

  void gather(const Real* from) {
    values.setZero();
    for (Interpolation<Real>& run : runs) run.gather(from, values);
  }
  void add_to(Real* to) {
    for (Interpolation<Real>& run : runs) run.add_to(values, to);
  }

  std::vector<Interpolation<Real>> runs;
  Dense<Real> values;
  Dense<Real> compliance;  // of each value by itself; the coarsest grid has none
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
  Layout finer = layout_of(body, layout);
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
