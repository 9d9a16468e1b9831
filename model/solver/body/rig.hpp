#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/solver/body/lattice.hpp"

// All that the solver knows of a test. A testing machine has one displacement, its drive. Lengths are in
// cells, and forces in the units of Solid.
namespace firn::model {

/// Nodes on which the machine acts along one axis. Loose nodes take part only if each is placed by itself.
struct Hold {
  enum class Kind {
    each_node,  // every node is at travel × drive
    mean,       // their mean is, so that together they can turn
    still,      // every node stays where it is
    together,   // they move as one, wherever the forces take them
    /// They share `travel` × the load equally. The machine sets the load so that the sum, over all such
    /// holds, of travel × their mean displacement is the drive. So the load can fall, as in any other test.
    traction,
    constant,  // they share `force` equally, from before the drive sets off
    sudden,    // the same from the moment that it does
  };

  std::string name;  // of the fixture that it is part of, such as "the left support"
  NodeSet nodes;
  int axis = 0;
  Kind kind = Kind::each_node;
  double travel = 0;       // zero for a support
  double force = 0;        // in Pa times an area in cells
  bool is_smooth = false;  // as a pressure or a weight is, and so no fixture that a crack could be due to
  /// For each node of the lattice: its part of a constant force, over an equal one. Empty if they are equal.
  std::vector<float> shares;
};

inline bool places_each_node(Hold::Kind kind) {
  return kind == Hold::Kind::each_node || kind == Hold::Kind::still;
}
inline bool is_force(Hold::Kind kind) { return kind == Hold::Kind::constant || kind == Hold::Kind::sudden; }
inline bool acts_by_force(Hold::Kind kind) { return kind == Hold::Kind::traction || is_force(kind); }

inline constexpr std::size_t most_gauges = 4;

/// Reads how far the nodes `to` have moved, on average, from the nodes `from`, or else from their own places.
struct Gauge {
  NodeSet from, to;
  int axis = 0;
  std::string name = "the opening's gauge";
};

/// Gives the machine's force along its drive, from the force of the body on each hold.
using LoadCell = std::function<double(std::span<const double> reactions)>;

/// The load that does the machine's work on these holds.
LoadCell load_on(const std::vector<Hold>& holds);

/// Gives a node's displacement for each unit of drive.
using Guess = std::function<double(const std::array<int, 3>& position, int axis)>;

struct Rig {
  std::vector<Hold> holds;
  LoadCell load;
  std::optional<Gauge> opening;
  std::vector<Gauge> gauges;  // up to most_gauges

  double section = 0;        // the load over this is the nominal stress
  double gauge_length = 0;   // the drive over this is the nominal strain
  double gross_section = 0;  // the area of a clean break

  /// Cracks may be pressed shut, so the pieces can carry any load in the end. The strength is then the peak
  /// before the first failure.
  bool presses = false;
  /// The pieces stay wedged between the fixtures, so the load need never fall.
  bool wedges = false;
  /// Its first cracks leave struts along the load. With an envelope, their failure is the body's.
  bool has_struts = false;
  /// The load can fall to nothing. A softening body is then pulled on until it has, for the whole of its
  /// work.
  bool parts = false;
  /// The body is a bar along y, with free sides.
  bool is_bar = false;
  /// Nodes where a fixture keeps a crack from going through. A body that only they hold together has parted.
  NodeSet hinge;
  /// Whether damage at a node may be a fixture's doing.
  std::function<bool(const std::array<int, 3>& position)> near_fixture;

  /// How far a wave runs in the time that the body needs to answer a change of load.
  int settling_length = 0;
  /// Parts of the body turn as it deforms, so its displacements are not quite in proportion to the drive.
  bool turns = false;
  /// The loaded nodes are so few that the waves from a crack shake their reaction; see LoadFilter.
  bool rings = false;
  /// The body may be slender. It then takes the longer to settle, the softer it turns out to be.
  bool may_be_slender = false;
  /// Where a static solve starts, if not from rest. It must strain the body about evenly, since its load
  /// stands in for its energy.
  Guess guess;

  /// Where the holds of the drive stand, in units of it, once the constant forces act. It counts from there.
  double lead = 0;
  /// If the load is the body's own weight: the nominal stress that gravity gives it, in Pa.
  double own_weight = 0;

  /// In Pa, on all sides of a jacketed body.
  double confining_pressure = 0;
  /// In Pa: the part of that pressure which the bonds that the sides lack would carry to the platens.
  double bypass = 0;
  /// The opening is the mean of this and `opening`.
  std::optional<Gauge> crosswise;
  /// If the opening over this is a lateral strain. It then counts from the end of the preload.
  double opening_length = 0;
  /// A body with friction is pressed on after it has failed, until it slides under a steady load.
  bool slides = false;

  bool has(Hold::Kind kind) const { return std::ranges::count(holds, kind, &Hold::kind) > 0; }
  NodeSet held_nodes() const;
};

/// Marks those that lie within so many cells of these along every axis.
std::vector<bool> nodes_around(const Lattice& lattice, const NodeSet& nodes, int reach);

/// A nominal strain of this many critical stretches is far past any failure.
inline constexpr double far_past_failure = 10;

}  // namespace firn::model
