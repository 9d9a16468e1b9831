#include "model/solver/linear/lbfgs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/solver/engine/flush_denormals.hpp"

namespace firn::model {
namespace {

// Each takes two vectors, and more of them save few evaluations.
constexpr std::size_t remembered_moves = 2;
// A move ends where the forces along it have fallen to this share.
constexpr double flat_enough = 0.9;
constexpr int most_tries = 10, iterations_a_look = 32;

}  // namespace

template <class Real>
SlabStatics<Real>::SlabStatics(std::vector<Slab<Real>>& slabs, const std::vector<BondTerm<Real>>& terms,
                               Holds<Real>& holds, const Rig& rig, const std::vector<Real>& origin)
    : body_(slabs, terms, holds),
      holds_(holds),
      rig_(rig),
      origin_(origin),
      multigrid_(body_, slabs.front(), rig),
      kept_(origin),
      trend_(body_.starting_vector(1, rig.guess)) {
  for (Vector* vector : {&forces_, &kept_}) vector->resize(trend_.size());
}

template <class Real>
void SlabStatics<Real>::keep(bool in_line) {
  body_.read_displacements(trend_);
  std::swap(trend_, kept_);
  const double rise = in_line ? drive_ - kept_drive_ : drive_;
  if (!in_line && !origin_.empty()) trend_ = origin_;
  const bool from_zero = !in_line && origin_.empty();
  body_.combine(static_cast<Real>(1 / rise), kept_, from_zero ? 0 : static_cast<Real>(-1 / rise), trend_);
  kept_drive_ = drive_;
}

template <class Real>
void SlabStatics<Real>::predict() {
  Vector& state = direction_ = kept_;
  body_.combine(static_cast<Real>(drive_ - kept_drive_), trend_, 1, state);
  holds_.place_nodes(drive_, state);
  holds_.enforce_means(drive_, std::span(state));
  body_.set_displacements(state);
}

// Rounding the displacements leaves about a third of this.
template <class Real>
double SlabStatics<Real>::energy_of_rounding() {
  direction_.resize(forces_.size());
  body_.read_displacements(direction_);
  // A node without bonds has no mobility, and would count as infinitely heavy.
  body_.keep_holds_still(direction_);
  return std::pow(std::numeric_limits<Real>::epsilon() / 2, 2) * body_.dot(direction_, direction_);
}

template <class Real>
bool SlabStatics<Real>::evaluate(const std::function<bool(double)>& proceed) {
  body_.read_accelerations(forces_);
  body_.times_mass(forces_);
  holds_.read_reactions(reactions_);
  load_ = rig_.load(reactions_);
  return proceed(load_);
}

template <class Real>
void SlabStatics<Real>::find_direction() {
  direction_ = forces_;
  std::vector<double> shares(moves_.size());
  for (std::size_t i = moves_.size(); i-- > 0;) {
    shares[i] = moves_[i].length * body_.plain_dot(moves_[i].direction, direction_) / moves_[i].work;
    body_.combine(static_cast<Real>(-shares[i]), moves_[i].relief, 1, direction_);
  }
  multigrid_.respond(direction_);
  for (std::size_t i = 0; i < moves_.size(); ++i) {
    const double excess = body_.plain_dot(moves_[i].relief, direction_) / moves_[i].work;
    body_.combine(static_cast<Real>((shares[i] - excess) * moves_[i].length), moves_[i].direction, 1,
                  direction_);
  }
  body_.keep_holds_still(direction_);
}

template <class Real>
bool SlabStatics<Real>::search_line(double slope, const std::function<bool(double)>& proceed) {
  Move move;
  if (moves_.size() == remembered_moves) {
    move = std::move(moves_.front());
    moves_.pop_front();
  }
  move.relief.resize(forces_.size());
  std::swap(move.relief, forces_);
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
    body_.displace(static_cast<Real>(length - now.length), direction_);
    if (!evaluate(proceed)) return false;
    now = {length, body_.plain_dot(forces_, direction_)};
    (now.slope > 0 ? short_of : beyond) = now;
  }
  move.work = (slope - now.slope) * now.length;
  if (!(move.work > 0)) return true;
  body_.combine(-1, forces_, 1, move.relief);
  move.length = now.length;
  std::swap(move.direction, direction_);
  moves_.push_back(std::move(move));
  return true;
}

template <class Real>
SolveReport SlabStatics<Real>::solve(double drive, const std::function<double(double)>& tolerance,
                                     const std::function<bool(double)>& proceed) {
  using End = SolveReport::End;
  const FlushDenormals flush;
  // What was learnt in a state that was given up would mislead.
  if (drive_ != kept_drive_) moves_.clear();
  drive_ = drive;
  predict();
  double rounding = 0;
  if (!evaluate(proceed)) return {End::stopped};
  for (int iterations = 0;; ++iterations) {
    if (iterations % iterations_a_look == 0) rounding = energy_of_rounding();
    find_direction();
    const double slope = body_.plain_dot(forces_, direction_);
    if (!std::isfinite(slope)) return {End::broke_down, iterations};
    if (slope <= std::max(rounding, tolerance(load_))) return {End::converged, iterations};
    if (!search_line(slope, proceed)) return {End::stopped, iterations};
  }
}

template class SlabStatics<float>;
template class SlabStatics<double>;

}  // namespace firn::model
