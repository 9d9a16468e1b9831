#include "model/solver/linear/lbfgs.hpp"

#include <algorithm>
#include <cereal/archives/binary.hpp>
#include <cereal/types/deque.hpp>
#include <cereal/types/vector.hpp>
#include <cmath>
#include <deque>
#include <limits>

#include "model/solver/engine/flush_denormals.hpp"
#include "model/solver/linear/coarse_grids.hpp"
#include "model/solver/linear/equilibrium.hpp"

namespace firn::model {
namespace {

// Each takes two vectors, and more of them save few evaluations.
constexpr std::size_t remembered_moves = 2;
// A move ends where the forces along it have fallen to this share.
constexpr double flat_enough = 0.9;
constexpr int most_tries = 10, iterations_a_look = 32;
// In a part that has turned, rounding leaves more in the forces than the displacements explain. A solve has
// met that floor if it is within this factor of the expected one, and so many iterations have not halved it.
constexpr double near_rounding = 100;
constexpr int iterations_in_vain = 512;

template <class Real>
class Lbfgs {
 public:
  Lbfgs() = default;
  Lbfgs(Stiffness<Real>& stiffness, const Rig& rig, const Lattice& lattice)
      : trend_(starting_vector(stiffness, lattice, rig, 1)) {
    for (Vector* vector : {&forces_, &kept_}) vector->resize(trend_.size());
    if (!rig.has(Hold::Kind::constant)) return;
    stiffness.read_displacements(kept_);
    origin_ = kept_;
  }

  void start_here(Stiffness<Real>& stiffness, double drive) {
    stiffness.read_displacements(kept_);
    drive_ = kept_drive_ = drive;
  }

  void keep(Stiffness<Real>& stiffness, bool in_line) {
    body_ = &stiffness;
    body_->read_displacements(trend_);
    std::swap(trend_, kept_);
    const double rise = in_line ? drive_ - kept_drive_ : drive_;
    if (!in_line && !origin_.empty()) trend_ = origin_;
    const bool from_zero = !in_line && origin_.empty();
    body_->combine(static_cast<Real>(1 / rise), kept_, from_zero ? 0 : static_cast<Real>(-1 / rise), trend_);
    kept_drive_ = drive_;
  }

  SolveReport solve(Stiffness<Real>& stiffness, const Solid& body, const Rig& rig, double drive,
                    const std::function<double(double)>& tolerance,
                    const std::function<bool(double)>& proceed) {
    using End = SolveReport::End;
    if (!grids_) grids_ = coarse_grids(body, rig, stiffness);
    const FlushDenormals flush;
    body_ = &stiffness;
    rig_ = &rig;
    // What was learnt in a state that was given up would mislead.
    if (drive_ != kept_drive_) moves_.clear();
    drive_ = drive;
    predict();
    double rounding = 0, least = HUGE_VAL;
    int in_vain = 0;
    if (!evaluate(proceed)) return {End::stopped};
    for (int iterations = 0;; ++iterations) {
      if (iterations % iterations_a_look == 0) rounding = energy_of_rounding();
      find_direction();
      const double slope = body_->plain_dot(forces_, direction_);
      if (!std::isfinite(slope)) return {End::broke_down, iterations};
      in_vain = slope < least / 2 ? 0 : in_vain + 1;
      if (in_vain == 0) least = slope;
      const double floor = in_vain < iterations_in_vain ? rounding : near_rounding * rounding;
      if (slope <= std::max(floor, tolerance(load_))) return {End::converged, iterations};
      if (!search_line(slope, proceed)) return {End::stopped, iterations};
    }
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive_, load_, kept_drive_, origin_, forces_, kept_, trend_, moves_);
  }

 private:
  using Vector = model::Vector<Real>;
  struct Move {
    Vector direction, force_drop;  // the forces fell by `force_drop`
    double length = 0;
    double work = 0;  // the product of all three

    template <class Archive>
    void serialize(Archive& archive) {
      archive(direction, force_drop, length, work);
    }
  };

  void predict() {
    Vector& state = direction_ = kept_;
    body_->combine(static_cast<Real>(drive_ - kept_drive_), trend_, 1, state);
    body_->place_holds(drive_ + rig_->lead, state);
    body_->set_displacements(state);
  }

  // Rounding the displacements leaves about a third of this.
  double energy_of_rounding() {
    direction_.resize(forces_.size());
    body_->read_displacements(direction_);
    // A node without bonds has no mobility, and would count as infinitely heavy.
    body_->keep_holds_still(direction_);
    return std::pow(std::numeric_limits<Real>::epsilon() / 2, 2) * body_->dot(direction_, direction_);
  }

  bool evaluate(const std::function<bool(double)>& proceed) {
    body_->read_accelerations(forces_);
    body_->weigh(Stiffness<Real>::Weight::mass, forces_);
    load_ = rig_->load(body_->reactions());
    return proceed(load_);
  }

  void find_direction() {
    direction_ = forces_;
    std::vector<double> shares(moves_.size());
    for (std::size_t i = moves_.size(); i-- > 0;) {
      shares[i] = moves_[i].length * body_->plain_dot(moves_[i].direction, direction_) / moves_[i].work;
      body_->combine(static_cast<Real>(-shares[i]), moves_[i].force_drop, 1, direction_);
    }
    grids_(*body_, direction_);
    for (std::size_t i = 0; i < moves_.size(); ++i) {
      const double excess = body_->plain_dot(moves_[i].force_drop, direction_) / moves_[i].work;
      body_->combine(static_cast<Real>((shares[i] - excess) * moves_[i].length), moves_[i].direction, 1,
                     direction_);
    }
    body_->keep_holds_still(direction_);
  }

  // Moves along the direction, on which the forces now do the work `slope`. Returns whether to go on.
  bool search_line(double slope, const std::function<bool(double)>& proceed) {
    Move move;
    if (moves_.size() == remembered_moves) {
      move = std::move(moves_.front());
      moves_.pop_front();
    }
    move.force_drop.resize(forces_.size());
    std::swap(move.force_drop, forces_);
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
      body_->displace(static_cast<Real>(length - now.length), direction_);
      if (!evaluate(proceed)) return false;
      now = {length, body_->plain_dot(forces_, direction_)};
      (now.slope > 0 ? short_of : beyond) = now;
    }
    move.work = (slope - now.slope) * now.length;
    if (!(move.work > 0)) return true;
    body_->combine(-1, forces_, 1, move.force_drop);
    move.length = now.length;
    std::swap(move.direction, direction_);
    moves_.push_back(std::move(move));
    return true;
  }

  // Of the call under way.
  Stiffness<Real>* body_ = nullptr;
  const Rig* rig_ = nullptr;

  Preconditioner<Real> grids_;
  double drive_ = 0, load_ = 0, kept_drive_ = 0;
  Vector origin_;  // empty for zero
  Vector forces_;
  Vector direction_;     // also lends its memory before a direction is found
  Vector kept_, trend_;  // the latter for each unit of drive
  std::deque<Move> moves_;
};

template <class Real>
Lbfgs<Real>& memory_for(Stiffness<Real>*, std::any& memory) {
  return std::any_cast<Lbfgs<Real>&>(memory);
}

}  // namespace

Statics::Statics(Engine& engine, const Rig& rig, const Lattice& lattice) {
  std::visit([&](auto* stiffness) { memory_ = Lbfgs(*stiffness, rig, lattice); }, engine.stiffness());
}

void Statics::start_here(Engine& engine, double drive) {
  std::visit([&](auto* of) { memory_for(of, memory_).start_here(*of, drive); }, engine.stiffness());
}

SolveReport Statics::solve(Engine& engine, const Solid& body, const Rig& rig, double drive,
                           const std::function<double(double)>& tolerance,
                           const std::function<bool(double)>& proceed) {
  return std::visit(
      [&](auto* of) { return memory_for(of, memory_).solve(*of, body, rig, drive, tolerance, proceed); },
      engine.stiffness());
}

void Statics::save(cereal::BinaryOutputArchive& archive) const {
  const auto* single = std::any_cast<Lbfgs<float>>(&memory_);
  archive(single != nullptr);
  single != nullptr ? archive(*single) : archive(std::any_cast<const Lbfgs<double>&>(memory_));
}

void Statics::load(cereal::BinaryInputArchive& archive) {
  bool is_single = false;
  archive(is_single);
  is_single ? archive(memory_.emplace<Lbfgs<float>>()) : archive(memory_.emplace<Lbfgs<double>>());
}

void Statics::keep(Engine& engine, bool in_line) {
  std::visit([&](auto* of) { memory_for(of, memory_).keep(*of, in_line); }, engine.stiffness());
}

}  // namespace firn::model
