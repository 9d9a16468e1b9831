#pragma once

#include <deque>

#include "model/solver/body/box.hpp"
#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Where a Window lies, and what it works with.
struct Focus {
  Box box;  // empty for none
  int threads = 1;
  std::function<void()> between_iterations;  // may throw
};

/// The part of a body in which a crack grows, with an engine of its own. Nearly all of a solve's iterations
/// go into that crack, while the elastic rest only follows. So here the rest moves as a sum of a few modes,
/// which are the ways in which it moved lately, and their stiffness is found once. What comes out is only a
/// good guess: the whole body still has to be brought into balance from there.
template <class Real>
class Window {
 public:
  /// Adds a displacement of the whole body that moves no hold, and forgets the oldest.
  void add_mode(Vector<Real> mode);

  /// Call before each solve. The engine's bonds must have last taken damage at the displacements `kept`. It
  /// loses those that it has.
  void prepare(Engine& engine, const Solid& body, const Rig& rig, const Focus& focus,
               const Vector<Real>& kept);

  /// Moves the engine, on whose nodes these `forces` act, towards balance, until the energy that seems to be
  /// left is within the `tolerance`. `spare` lends its memory.
  void relax(Engine& engine, const Vector<Real>& forces, double tolerance, const Focus& focus,
             Vector<Real>& spare);

  bool is_open() const { return !box_.empty(); }
  bool is_ready() const { return is_open() && !modes_.empty(); }

  template <class Archive>
  void save(Archive& archive) const {
    archive(box_, modes_, part_ ? part_state() : loaded_);
  }
  template <class Archive>
  void load(Archive& archive) {
    archive(box_, modes_, loaded_);
  }

 private:
  struct Mode {
    Vector<Real> whole;
    /// What the bonds outside the window add to its stiffness, with each older mode and then with itself.
    /// Empty until that is measured.
    std::vector<double> outer;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(whole, outer);
    }
  };
  class Part;

  BodyState part_state() const;

  Box box_;
  std::deque<Mode> modes_;
  std::shared_ptr<Part> part_;  // only one copy of a method goes on
  BodyState loaded_;            // for a part that is yet to be made again
};

}  // namespace firn::model
