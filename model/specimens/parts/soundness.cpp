#include "model/specimens/parts/soundness.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <utility>

#include "model/parameters/units.hpp"
#include "model/solver/body/load_path.hpp"

namespace firn::model {
namespace {

// A motion of the body as a whole: slides along x, y and z, and then turns about them.
using Rigid = Eigen::Matrix<double, 6, 1>;
using RigidMatrix = Eigen::Matrix<double, 6, 6>;

constexpr std::array axis_names{'x', 'y', 'z'};
// Of a sum of squares that would be zero but for rounding. Two nodes a millionth of the body apart give more.
constexpr double rounding = 1e-13;

// How far each such motion takes a node along an axis. A turn of 1 moves the far corner by about 1.
Rigid lever_of(const Lattice& lattice, std::uint32_t node, int axis) {
  const std::array<int, 3> at = lattice.position(node);
  const Eigen::Vector3d place =
      Eigen::Vector3d(at[0], at[1], at[2]) / std::max({lattice.columns, lattice.rows, lattice.layers});
  Rigid lever;
  lever << Eigen::Vector3d::Unit(axis), place.cross(Eigen::Vector3d::Unit(axis));
  return lever;
}

Rigid mean_lever(const Lattice& lattice, const Hold& hold) {
  Rigid sum = Rigid::Zero();
  for (const std::uint32_t node : hold.nodes) sum += lever_of(lattice, node, hold.axis);
  return sum / static_cast<double>(hold.nodes.size());
}

// What the holds ask of a rigid motion for a unit of drive, as a problem of least squares.
class Restraint {
 public:
  Restraint(const Lattice& lattice, const std::vector<Hold>& holds, bool with_tractions) {
    Rigid traction = Rigid::Zero();
    bool has_traction = false;
    for (const Hold& hold : holds) {
      if (places_each_node(hold.kind)) {
        for (const std::uint32_t node : hold.nodes)
          add(lever_of(lattice, node, hold.axis), hold.travel, 1 / static_cast<double>(hold.nodes.size()));
      } else if (hold.kind == Hold::Kind::mean) {
        add(mean_lever(lattice, hold), hold.travel, 1);
      } else if (hold.kind == Hold::Kind::together) {
        const Rigid mean = mean_lever(lattice, hold);
        for (const std::uint32_t node : hold.nodes)
          add(lever_of(lattice, node, hold.axis) - mean, 0, 1 / static_cast<double>(hold.nodes.size()));
      } else if (hold.kind == Hold::Kind::traction) {
        traction += hold.travel * mean_lever(lattice, hold);
        has_traction = true;
      }
    }
    if (with_tractions && has_traction) add(traction, 1, 1);
    // A plane stays in its plane.
    for (int motion = 2; lattice.dimensions == 2 && motion < 5; ++motion) add(Rigid::Unit(motion), 0, 1);
    modes_.compute(squares_);
  }

  // The part of a motion that nothing resists.
  Rigid free_part(const Rigid& motion) const {
    Rigid part = Rigid::Zero();
    for (int i = 0; i < part.size(); ++i) {
      if (is_free(i)) part += mode(i) * mode(i).dot(motion);
    }
    return part;
  }

  bool is_met_by_rigid_motion() const {
    constexpr double least_misfit = 1e-7;
    double misfit = travels_;
    for (int i = 0; i < products_.size(); ++i) {
      if (!is_free(i)) misfit -= std::pow(mode(i).dot(products_), 2) / modes_.eigenvalues()[i];
    }
    return misfit < least_misfit * travels_;
  }

 private:
  void add(const Rigid& lever, double travel, double weight) {
    squares_ += weight * lever * lever.transpose();
    products_ += weight * travel * lever;
    travels_ += weight * travel * travel;
  }
  bool is_free(int i) const { return modes_.eigenvalues()[i] < rounding; }
  Rigid mode(int i) const { return modes_.eigenvectors().col(i); }

  RigidMatrix squares_ = RigidMatrix::Zero();
  Rigid products_ = Rigid::Zero();
  double travels_ = 0;
  Eigen::SelfAdjointEigenSolver<RigidMatrix> modes_;
};

std::string action_of(const Hold& hold) {
  if (acts_by_force(hold.kind)) return "loads";
  if (hold.kind == Hold::Kind::together) return "ties";
  return hold.travel == 0 ? "holds" : "moves";
}

}  // namespace

void refuse_conflicting_holds(const Lattice& lattice, const std::vector<Hold>& holds) {
  for (int axis = 0; axis < lattice.dimensions; ++axis) {
    std::vector<const Hold*> owners(lattice.nodes());
    for (const Hold& hold : holds) {
      for (std::size_t i = 0; hold.axis == axis && !hold.is_smooth && i < hold.nodes.size(); ++i) {
        const Hold* other = std::exchange(owners[hold.nodes[i]], &hold);
        if (other == nullptr ||
            (places_each_node(hold.kind) && other->kind == hold.kind && other->travel == hold.travel) ||
            (is_force(hold.kind) && is_force(other->kind)) ||
            (other->name == hold.name && other->kind == Hold::Kind::together && acts_by_force(hold.kind)))
          continue;
        if (other->name == hold.name) {
          throw std::invalid_argument(
              fmt::format("{} both {} and {} its nodes along {}; give it one condition for each axis",
                          hold.name, action_of(*other), action_of(hold), axis_names.at(axis)));
        }
        const std::array<int, 3> at = lattice.position(hold.nodes[i]);
        throw std::invalid_argument(fmt::format(
            "{} {} the node at x = {}, y = {} along {}, and {} {} it too; a node takes one condition for "
            "each axis, so keep "
            "the two apart",
            other->name, action_of(*other), length_text((at[0] + 0.5) * lattice.spacing),
            length_text((at[1] + 0.5) * lattice.spacing), axis_names.at(axis), hold.name, action_of(hold)));
      }
    }
  }
}

Pieces pieces_of(const Lattice& lattice, const Shape& shape, const Rig& rig, double horizon) {
  if (shape.voids.empty() && shape.notches.empty() && !shape.has_walls()) return {};
  std::vector<bool> pores(lattice.nodes());
  for (const std::uint32_t node : shape.voids) pores[node] = true;
  const Body body = skeleton_of(lattice, pores, shape);
  const std::vector<std::uint32_t> piece = pieces_of(body, body.bond_bits, pores);
  std::vector<std::uint32_t> sizes(piece.size());
  for (const std::uint32_t one : piece) ++sizes[one];
  for (const std::uint32_t node : rig.held_nodes()) sizes[piece[node]] = 0;
  return {!load_path(body, rig, body.bond_bits).empty(),
          std::ranges::max(sizes) > std::pow(horizon, lattice.dimensions)};
}

void refuse_separate_pieces(const Pieces& pieces, bool impact) {
  if (!pieces.join_the_fixtures) {
    throw std::invalid_argument(
        "the holes, cuts and notches leave no single piece that touches every held or loaded region; leave "
        "material between them, since Firn has no contact between separate bodies. With crack_friction, a "
        "notch is a closed crack");
  }
  if (impact && pieces.some_are_loose) {
    throw std::invalid_argument(
        "no solid joins the struck or loaded region to the rest of the specimen, and Firn has no contact "
        "between separate bodies; strike the specimen's own surface, or cut the loose piece away");
  }
}

void refuse_drift(const Lattice& lattice, const std::vector<Hold>& holds) {
  constexpr double unit_rounding = 1e-6;
  const Restraint restraint(lattice, holds, false);
  std::vector<char> slides;
  double freedoms = 0;
  for (int motion = 0; motion < Rigid::SizeAtCompileTime; ++motion) {
    const double share = restraint.free_part(Rigid::Unit(motion))[motion];
    freedoms += share;
    if (motion < lattice.dimensions && share > 1 - unit_rounding) slides.push_back(axis_names.at(motion));
  }
  if (freedoms < unit_rounding) return;
  const char* opening = "in a static test the specimen must not be free to drift, but nothing stops it from";
  throw std::invalid_argument(
      slides.empty()
          ? fmt::format("{} turning; hold a longer region, or a second one away from the first", opening)
          : fmt::format("{0} sliding along {1}; add a region that is held along {1}, if only one node",
                        opening, fmt::join(slides, " and ")));
}

void refuse_unopposed_loads(const Lattice& lattice, const std::vector<Hold>& holds, bool impact) {
  constexpr double least_imbalance = 1e-6;
  const Restraint restraint(lattice, holds, true);
  Rigid resultant = Rigid::Zero();
  double forces = 0;
  for (const Hold& hold : holds) {
    if (hold.kind != Hold::Kind::constant) continue;
    resultant += hold.force * mean_lever(lattice, hold);
    forces += std::abs(hold.force);
  }
  if (restraint.free_part(resultant).norm() > least_imbalance * forces)
    throw std::invalid_argument(
        "nothing opposes the constant tractions, so the specimen would drift off; hold a region against "
        "them");
  if (!impact && restraint.is_met_by_rigid_motion())
    throw std::invalid_argument(
        "nothing opposes the load, so the specimen would drift or turn with it unstrained; hold a region "
        "against it");
}

}  // namespace firn::model
