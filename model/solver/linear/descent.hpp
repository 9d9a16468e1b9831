#pragma once

#include <algorithm>
#include <cmath>
#include <deque>

#include "model/solver/engine/vector.hpp"

namespace firn::model {

/// An energy, with a place on it that can be moved.
template <class Real>
class Landscape {
 public:
  virtual ~Landscape() = default;

  virtual double dot(const Vector<Real>& x, const Vector<Real>& y) const = 0;
  /// y ← a x + b y
  virtual void combine(Real a, const Vector<Real>& x, Real b, Vector<Real>& y) const = 0;
  /// Replaces forces by a guess of the move that they cause.
  virtual void precondition(Vector<Real>& values) = 0;
  /// Takes from a move what the place may not do.
  virtual void confine(Vector<Real>& move) const = 0;
  virtual void move(Real length, const Vector<Real>& direction) = 0;
  /// Finds the forces at the place. Returns whether to go on.
  virtual bool evaluate(Vector<Real>& forces) = 0;
};

/// The way down a landscape by L-BFGS, which learns from its last few moves what the preconditioner lacks.
template <class Real>
class Descent {
 public:
  void forget() { moves_.clear(); }

  /// From the present `forces`. Returns their work along it, which is about twice the energy that is left.
  double find_direction(Landscape<Real>& land) {
    direction = forces;
    std::vector<double> shares(moves_.size());
    for (std::size_t i = moves_.size(); i-- > 0;) {
      shares[i] = moves_[i].length * land.dot(moves_[i].direction, direction) / moves_[i].work;
      land.combine(static_cast<Real>(-shares[i]), moves_[i].force_drop, 1, direction);
    }
    land.precondition(direction);
    for (std::size_t i = 0; i < moves_.size(); ++i) {
      const double excess = land.dot(moves_[i].force_drop, direction) / moves_[i].work;
      land.combine(static_cast<Real>((shares[i] - excess) * moves_[i].length), moves_[i].direction, 1,
                   direction);
    }
    land.confine(direction);
    return land.dot(forces, direction);
  }

  /// Moves along that direction, given that work. Returns whether to go on.
  bool search_line(Landscape<Real>& land, double slope) {
    Move move;
    if (moves_.size() == remembered_moves) {
      move = std::move(moves_.front());
      moves_.pop_front();
    }
    move.force_drop.resize(forces.size());
    std::swap(move.force_drop, forces);
    // Lengths of the move, and the slopes there: the longest that was too short, and the shortest too long.
    struct Try {
      double length, slope;
    } now{0, slope}, short_of = now, beyond{0, 0};
    for (int tries = 0; tries < most_tries && std::abs(now.slope) > flat_enough * slope; ++tries) {
      constexpr double growth = 3, margin = 0.1;
      double length = std::max(1.0, growth * short_of.length);
      if (beyond.length > 0) {
        const double share = std::clamp(short_of.slope / (short_of.slope - beyond.slope), margin, 1 - margin);
        length = std::lerp(short_of.length, beyond.length, share);
      }
      land.move(static_cast<Real>(length - now.length), direction);
      if (!land.evaluate(forces)) return false;
      now = {length, land.dot(forces, direction)};
      (now.slope > 0 ? short_of : beyond) = now;
    }
    move.work = (slope - now.slope) * now.length;
    if (!(move.work > 0)) return true;
    land.combine(-1, forces, 1, move.force_drop);
    move.length = now.length;
    std::swap(move.direction, direction);
    moves_.push_back(std::move(move));
    return true;
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(forces, moves_);
  }

  Vector<Real> forces;
  Vector<Real> direction;  // also lends its memory before a direction is found

 private:
  // Each takes two vectors, and more of them save few evaluations.
  static constexpr std::size_t remembered_moves = 2;
  // A move ends where the forces along it have fallen to this share.
  static constexpr double flat_enough = 0.9;
  static constexpr int most_tries = 10;

  struct Move {
    Vector<Real> direction, force_drop;  // the forces fell by `force_drop`
    double length = 0;
    double work = 0;  // the product of all three

    template <class Archive>
    void serialize(Archive& archive) {
      archive(direction, force_drop, length, work);
    }
  };

  std::deque<Move> moves_;
};

}  // namespace firn::model
