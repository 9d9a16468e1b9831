#include "model/solver/linear/continuum.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <boost/range/irange.hpp>
#include <cmath>
#include <stdexcept>
#include <unsupported/Eigen/KroneckerProduct>
#include <utility>

namespace firn::model {
namespace {

using Cell = std::array<int, 3>;
using Mesh = Continuum::Mesh;
using Sparse = Eigen::SparseMatrix<double>;

// Calls `visit(its place among the element's, its place among all, its places along the axes)` for each
// function of an element.
template <class Visit>
void for_each_function(const Mesh& mesh, const Cell& element, Visit visit) {
  for (int k = 0; k < mesh[2].order(); ++k) {
    for (int j = 0; j < 3; ++j) {
      const int line = ((element[2] + k) * mesh[1].functions() + element[1] + j) * mesh[0].functions();
      for (int i = 0; i < 3; ++i) visit((k * 3 + j) * 3 + i, line + element[0] + i, Cell{i, j, k});
    }
  }
}

Cell element_of(const Mesh& mesh, const Cell& cell) {
  return {mesh[0].element_of(cell[0]), mesh[1].element_of(cell[1]), mesh[2].element_of(cell[2])};
}

// Over one cell of an axis, the products of its functions. The indices say which of the two is
// differentiated.
using Products = std::array<std::array<Eigen::Matrix3d, 2>, 2>;

Products products_in(const Splines& splines, int cell) {
  const double reach = std::sqrt(0.15);
  const std::pair<double, double> gauss[] = {
      {0.5 - reach, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + reach, 5.0 / 18}};
  Products products{};
  for (int pair = 0; pair < 4; ++pair) {
    Eigen::Matrix3d& sum = products.at(pair / 2).at(pair % 2).setZero();
    for (const auto& [within, weight] : gauss) {
      const Splines::At at = splines.at(cell, within);
      const std::array both{Eigen::Vector3d(at.values.data()), Eigen::Vector3d(at.slopes.data())};
      sum += weight * both.at(pair / 2) * both.at(pair % 2).transpose();
    }
  }
  return products;
}

// The equations for a unit of drive, or of load if tractions drive the test. Holds are springs, since a
// spline that is pinned in some cells ripples through the next ones.
class Equations {
 public:
  Equations(const Continuum::Problem& problem, const Mesh& mesh, double softness)
      : problem_(problem),
        lattice_(problem.lattice),
        mesh_(mesh),
        dimensions_(lattice_.dimensions),
        size_(dimensions_ * mesh[0].functions() * mesh[1].functions() * mesh[2].functions()),
        spring_(1 / (softness * softness)),
        means_(size_, std::ssize(problem.rig.holds)),
        stiffness_(size_, size_) {
    for (int axis = 0; axis < 3; ++axis) {
      for (int cell = 0; cell < lattice_.count(axis); ++cell)
        products_.at(axis).push_back(products_in(mesh.at(axis), cell));
    }
    springs_.assign(dimensions_, std::vector<std::uint8_t>(lattice_.nodes()));
    for (const Hold& hold : problem.rig.holds) add_hold(hold);
    means_.finalize();
    stiffness_.reserve(Eigen::VectorXi::Constant(size_, dimensions_ == 2 ? 2 * 13 : 3 * 63));
  }

  void add_element(const Cell& element, double lame, double shear_modulus) {
    // So that a function with only a corner in the solid stays tame.
    constexpr float void_share = 1e-6F;
    const auto solid = [&](std::size_t node) { return std::max(problem_.shares[node], void_share); };
    if (!has_any(element, [&](std::size_t node) { return problem_.shares[node] > 0; })) return;
    std::array<std::array<Block, 3>, 3> slopes;
    Block squares = Block::Zero();
    for (int a = 0; a < dimensions_; ++a) {
      for (int b = 0; b < dimensions_; ++b)
        slopes.at(a).at(b) = b < a ? slopes.at(b).at(a).transpose() : integral(element, a, b, solid);
      squares += slopes.at(a).at(a);
    }
    for (int a = 0; a < dimensions_; ++a) {
      const auto springs = [&](std::size_t node) { return springs_[a][node]; };
      for (int b = 0; b < dimensions_; ++b) {
        Block block = lame * slopes.at(a).at(b) + shear_modulus * slopes.at(b).at(a);
        if (a == b) block += shear_modulus * squares;
        if (a == b && has_any(element, springs)) block += spring_ * integral(element, none, none, springs);
        add_block(element, a, b, block);
      }
    }
  }

  // Returns the load.
  double solve(Eigen::VectorXd& displacements) {
    const std::vector<Hold>& holds = problem_.rig.holds;
    Eigen::VectorXd forces(holds.size()), ties(holds.size());
    for (Eigen::Index i = 0; i < forces.size(); ++i) {
      const Hold& hold = holds[i];
      forces[i] = hold.travel * (acts_by_force(hold.kind) ? 1 : springs_of(hold));
      // Nodes that move together are sprung to their own mean.
      ties[i] = hold.kind == Hold::Kind::mean       ? springs_of(hold)
                : hold.kind == Hold::Kind::together ? -springs_of(hold)
                                                    : 0;
    }
    const Sparse tied = Sparse(means_ * ties.asDiagonal()).pruned();
    Sparse matrix = stiffness_ + Sparse(Sparse(tied * means_.transpose()).triangularView<Eigen::Lower>());
    // A body may be free to slide where no load acts, and some functions lie wholly in a hole.
    constexpr double tether = 1e-13;
    const Eigen::VectorXd diagonal = matrix.diagonal();
    matrix += Sparse(diagonal.unaryExpr([](double own) { return own > 0 ? tether * own : 1; }).asDiagonal());
    displacements = Eigen::SimplicialLDLT<Sparse>(matrix).solve(means_ * forces);

    const Eigen::VectorXd places = means_.transpose() * displacements;
    std::vector<double> reactions;
    for (Eigen::Index i = 0; i < forces.size(); ++i) {
      const bool is_placed = !acts_by_force(holds[i].kind) && holds[i].kind != Hold::Kind::together;
      reactions.push_back((is_placed ? springs_of(holds[i]) * places[i] : 0) - forces[i]);
    }
    return problem_.rig.load(reactions);
  }

 private:
  using Block = Eigen::Matrix<double, 27, 27>;
  static constexpr int none = -1;

  double springs_of(const Hold& hold) const { return spring_ * static_cast<double>(hold.nodes.size()); }

  // Where the surface crosses a cell's line along the hold's axis, from the cell's lower face.
  double pressed_face(const Hold& hold, std::ptrdiff_t node) const {
    const int outward = hold.travel > 0 ? -1 : 1, next = lattice_.position(node).at(hold.axis) + outward;
    const bool is_inside = next >= 0 && next < lattice_.count(hold.axis);
    const double beyond =
        is_inside ? problem_.shares[node + outward * static_cast<std::ptrdiff_t>(lattice_.stride(hold.axis))]
                  : 0;
    return 0.5 + outward * (problem_.shares[node] + beyond - 0.5);
  }

  void add_hold(const Hold& hold) {
    // A hold of the mean joins each of its functions to every other.
    constexpr Eigen::Index most_joined = 5000;
    const bool joins = hold.kind == Hold::Kind::mean || hold.kind == Hold::Kind::together;
    Eigen::VectorXd mean = Eigen::VectorXd::Zero(size_);
    for (const std::uint32_t node : hold.nodes) {
      if (places_each_node(hold.kind) || hold.kind == Hold::Kind::together) ++springs_[hold.axis][node];
      const Cell cell = lattice_.position(node);
      std::array<Eigen::Vector3d, 3> along;
      for (int a = 0; a < 3; ++a) along.at(a) = products_.at(a)[cell.at(a)][0][0].rowwise().sum();
      if (hold.is_smooth)
        along.at(hold.axis) = Eigen::Vector3d(
            mesh_.at(hold.axis).at(cell.at(hold.axis), pressed_face(hold, node)).values.data());
      for_each_function(mesh_, element_of(mesh_, cell), [&](int, int function, const Cell& at) {
        mean[function * dimensions_ + hold.axis] += along[0][at[0]] * along[1][at[1]] * along[2][at[2]];
      });
    }
    if (joins && (mean.array() > 0).count() > most_joined)
      throw std::invalid_argument(hold.name +
                                  " is too large to move together or on average; make it shallower");
    const Eigen::Index column = &hold - problem_.rig.holds.data();
    means_.startVec(column);
    for (Eigen::Index row = 0; row < size_; ++row) {
      if (mean[row] != 0) means_.insertBack(row, column) = mean[row] / static_cast<double>(hold.nodes.size());
    }
  }

  auto cells_of(const Cell& element, int axis) const {
    return boost::irange(mesh_.at(axis).first_cell(element.at(axis)),
                         mesh_.at(axis).first_cell(element.at(axis) + 1));
  }

  template <class Weight>
  bool has_any(const Cell& element, Weight weight) const {
    for (const int z : cells_of(element, 2)) {
      for (const int y : cells_of(element, 1)) {
        for (const int x : cells_of(element, 0)) {
          if (weight(lattice_.index(x, y, z))) return true;
        }
      }
    }
    return false;
  }

  // Of each function's slope along `a` times each one's along `b`, with a weight for each cell.
  template <class Weight>
  Block integral(const Cell& element, int a, int b, Weight weight) const {
    const auto along = [&](int axis, int cell) -> const Eigen::Matrix3d& {
      return products_[axis][cell][a == axis ? 1 : 0][b == axis ? 1 : 0];
    };
    Block volume = Block::Zero();
    for (const int z : cells_of(element, 2)) {
      Eigen::Matrix<double, 9, 9> plane = decltype(plane)::Zero();
      for (const int y : cells_of(element, 1)) {
        Eigen::Matrix3d line = Eigen::Matrix3d::Zero();
        for (const int x : cells_of(element, 0)) line += weight(lattice_.index(x, y, z)) * along(0, x);
        plane += Eigen::kroneckerProduct(along(1, y), line);
      }
      volume += Eigen::kroneckerProduct(along(2, z), plane);
    }
    return volume;
  }

  void add_block(const Cell& element, int a, int b, const Block& block) {
    for_each_function(mesh_, element, [&](int own_column, int column, const Cell&) {
      for_each_function(mesh_, element, [&](int own_row, int row, const Cell&) {
        if (std::pair(row, a) >= std::pair(column, b))
          stiffness_.coeffRef(row * dimensions_ + a, column * dimensions_ + b) += block(own_row, own_column);
      });
    });
  }

  const Continuum::Problem& problem_;
  const Lattice lattice_;
  const Mesh& mesh_;
  int dimensions_, size_;
  double spring_;  // of one cell
  std::array<std::vector<Products>, 3> products_;
  std::vector<std::vector<std::uint8_t>> springs_;  // along each axis, at each node
  Sparse means_;                                    // gives each hold's mean displacement
  Sparse stiffness_;                                // its lower half
};

}  // namespace

Continuum::Continuum(const Problem& problem, Mesh mesh, double softness, const std::function<void()>& proceed)
    : mesh_(std::move(mesh)),
      dimensions_(problem.lattice.dimensions),
      lame_(problem.poissons_ratio / (1 + problem.poissons_ratio) /
            (1 - (dimensions_ == 3 || problem.plane_strain ? 2 : 1) * problem.poissons_ratio)),
      shear_modulus_(0.5 / (1 + problem.poissons_ratio)),
      plane_strain_(problem.plane_strain) {
  Equations equations(problem, mesh_, softness);
  for (int z = 0; z < mesh_[2].elements(); ++z) {
    for (int y = 0; y < mesh_[1].elements(); ++y) {
      proceed();
      for (int x = 0; x < mesh_[0].elements(); ++x) equations.add_element({x, y, z}, lame_, shear_modulus_);
    }
  }
  Eigen::VectorXd displacements;
  const double load = equations.solve(displacements);
  if (!(load > 0)) throw std::invalid_argument("it carries no load; hold it against its drive");
  displacements *= problem.rig.section / load;
  displacements_.assign(displacements.begin(), displacements.end());
}

std::array<double, 3> Continuum::principal_stresses(const Cell& cell,
                                                    const std::array<double, 3>& place) const {
  std::array<Splines::At, 3> along;
  for (int a = 0; a < 3; ++a)
    along[a] = place[a] == 0.5 ? mesh_[a].at_centre(cell[a]) : mesh_[a].at(cell[a], place[a]);
  Eigen::Matrix3d gradient = Eigen::Matrix3d::Zero();
  for_each_function(mesh_, element_of(mesh_, cell), [&](int, std::size_t function, const Cell& at) {
    const double x = along[0].values[at[0]], y = along[1].values[at[1]], z = along[2].values[at[2]];
    const Eigen::Vector3d slope(along[0].slopes[at[0]] * y * z, x * along[1].slopes[at[1]] * z,
                                x * y * along[2].slopes[at[2]]);
    for (int a = 0; a < dimensions_; ++a)
      gradient.col(a) += displacements_[function * dimensions_ + a] * slope;
  });
  Eigen::Matrix3d stress = shear_modulus_ * (gradient + gradient.transpose());
  stress.diagonal().head(plane_strain_ ? 3 : dimensions_).array() += lame_ * gradient.trace();
  const Eigen::Vector3d values = Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>()
                                     .computeDirect(stress, Eigen::EigenvaluesOnly)
                                     .eigenvalues();
  return {values[0], values[1], values[2]};
}

// That of a band matrix, numbered last along the longest axis.
double Continuum::work_for(const Mesh& mesh, int dimensions) {
  double unknowns = dimensions, longest = 0;
  for (const Splines& splines : mesh) {
    unknowns *= splines.functions();
    longest = std::max<double>(longest, splines.functions());
  }
  return unknowns * std::pow(2 * unknowns / longest, 2);
}

}  // namespace firn::model
