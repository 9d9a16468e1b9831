#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/solver/curve.hpp"
#include "model/solver/sample.hpp"

// All that the solver knows of a test. A testing machine has one displacement, its drive. Lengths are in
// cells, and forces in the units of Body.
namespace firn::model {

/// Nodes whose displacement along one axis the machine decides.
struct Hold {
  enum class Kind {
    each_node,  // every node is at travel × drive
    mean,       // their mean is, so that together they can turn; loose nodes take no part
    still,      // every node stays where it is
  };

  std::string name;  // of the fixture that it is part of, such as "the left support"
  NodeSet nodes;
  int axis = 0;
  Kind kind = Kind::each_node;
  double travel = 0;  // zero for a support
};

/// Reads how far node `to` has moved away from node `from`.
struct Gauge {
  std::uint32_t from = 0, to = 0;
  int axis = 0;
};

/// Gives the machine's force along its drive, from the force of the body on each hold.
using LoadCell = std::function<double(std::span<const double> reactions)>;

/// Gives a node's displacement for each unit of drive.
using Guess = std::function<double(const std::array<int, 3>& position, int axis)>;

struct Rig {
  std::vector<Hold> holds;
  LoadCell load;
  std::optional<Gauge> opening;

  double section = 0;        // the load over this is the nominal stress
  double gauge_length = 0;   // the drive over this is the nominal strain
  double gross_section = 0;  // the area of a clean break

  /// Whether the load has fallen so far that a plain material has failed. Asked at every step once damage has
  /// begun, with the stress that the body still carries.
  std::function<bool(double stress, const Curve& so_far)> has_fallen;
  /// The load can fall to nothing. A softening body is then pulled on until it has, for the whole of its
  /// work.
  bool parts = false;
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
  /// Where a static solve starts, if not from rest. It must strain the body about evenly, since its load
  /// stands in for its energy.
  Guess guess;
};

/// A nominal strain of this many critical stretches is far past any failure.
inline constexpr double far_past_failure = 10;

/// A softening body has parted once it carries this share of its peak.
inline constexpr double parted_share = 0.005;

/// The usual rule.
inline bool load_has_halved(double stress, const Curve& so_far) { return stress < so_far.peak().stress / 2; }

}  // namespace firn::model
